#include <limits>

#include "host/kmers/kmer_text.hpp"
#include "host/pipeline/result_data.hpp"
#include "host/reads/scan.hpp"
#include "host/sampling/estimator.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {

double ResultData::positions() const {
    if (summary.mode == Mode::sampled) return expected_sample_kmers(summary);
    return summary.dataset.kmers == 0 ? std::numeric_limits<double>::quiet_NaN()
                                      : static_cast<double>(summary.dataset.kmers);
}

std::uint64_t ResultData::dataset_count(const Counted& counted) const {
    return summary.mode == Mode::sampled ? estimated_count(summary, counted.count) : counted.count;
}

Row ResultData::row(const Counted& counted) const {
    return {counted.kmer, dataset_count(counted), static_cast<double>(counted.count) / positions(),
            summary.mode == Mode::verified && !saved ? counted.extra : counted.count};
}

Result release(ResultData data) {
    data.workspace->stop_reporting();
    data.summary.serial_seconds = data.workspace->workers.serial_seconds();
    return Result(std::make_shared<const ResultData>(std::move(data)));
}

const Summary& Result::summary() const { return data_->summary; }

const std::vector<std::uint64_t>& Result::histogram() const { return data_->histogram; }

void Result::for_each(const std::function<void(const Row&)>& visit) const {
    for (RowSpool::Cursor cursor(*data_->rows); !cursor.done(); cursor.next())
        visit(data_->row(cursor.row()));
}

std::optional<Row> Result::find(Kmer kmer) const {
    const unsigned k = summary().k;
    if (to_word(kmer) > detail::kmer_mask<WideWord>(k)) return std::nullopt;
    if (summary().canonical) kmer = to_kmer(detail::canonical_form(to_word(kmer), k));
    const std::optional<Counted> counted = data_->rows->find(kmer);
    return counted ? std::optional(data_->row(*counted)) : std::nullopt;
}

void query(const Result& result, const std::string& sequences,
           const std::function<void(Kmer, const std::optional<Row>&)>& visit) {
    const unsigned k = result.summary().k;
    const Input input(sequences);
    ScanSettings settings;
    settings.parse.k = k;
    settings.in_order = true;
    scan({&input, 1}, settings, *result.data().workspace, [&](const ReadBlock& block, const ScanProgress&) {
        for (const Read& read : block.reads) {
            WideWord word = 0;
            std::size_t run = 0;
            for (const char letter : std::string_view(read.sequence, read.length)) {
                word = (word << 2 | base_code(letter)) & detail::kmer_mask<WideWord>(k);
                run = is_base(letter) ? run + 1 : 0;
                if (run >= k) visit(to_kmer(word), result.find(to_kmer(word)));
            }
        }
    });
}

}  // namespace spriss
