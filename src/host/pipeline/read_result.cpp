#include <fmt/core.h>

#include "host/bytes/unwrap.hpp"
#include "host/formats/kff.hpp"
#include "host/formats/summary_json.hpp"
#include "host/pipeline/result_data.hpp"
#include "host/pipeline/sort_rows.hpp"
#include "host/sampling/estimator.hpp"

namespace spriss {
namespace {

constexpr std::uint64_t kAssumedRows = 1 << 22;

void read_ours(KffReader& reader, const Metadata& metadata, ResultData& data) {
    const Summary& summary = data.summary = metadata.summary;
    if (summary.k != reader.shape().k || summary.canonical != reader.shape().canonical) {
        throw InputFault("the KFF file is damaged: its summary and its header disagree");
    }
    data.rows = sort_rows(*data.workspace, reader.shape(), summary.reported, [&] {
        std::optional<Counted> row = reader.next();
        if (!row) return row;
        if (row->count == kMaxKffCount) {
            const auto large = metadata.large_counts.find(to_string(row->kmer, summary.k));
            if (large != metadata.large_counts.end()) row->count = large->second;
        }
        if (summary.mode == Mode::sampled) row->count = sample_count_of(summary, row->count);
        return row;
    });
    if (data.rows->size() != summary.reported) {
        throw InputFault(fmt::format("the KFF file is damaged: it holds {} k-mers, and its summary says {}",
                                     data.rows->size(), summary.reported));
    }
}

// The size of the dataset is known only if no k-mer was left out and no count was capped.
void read_foreign(KffReader& reader, ResultData& data) {
    Summary& summary = data.summary;
    std::uint64_t total = 0;
    std::uint64_t largest = 0;
    data.rows = sort_rows(*data.workspace, reader.shape(), kAssumedRows, [&] {
        const std::optional<Counted> row = reader.next();
        if (row) {
            total += row->count;
            largest = std::max(largest, row->count);
        }
        return row;
    });
    summary.k = reader.shape().k;
    summary.canonical = reader.shape().canonical;
    summary.reported = data.rows->size();
    summary.min_count = std::max<std::uint64_t>(1, reader.variable("min_count").value_or(1));
    const bool capped =
        largest == ~std::uint64_t{0} >>
                       (64 - 8 * std::clamp<std::uint64_t>(reader.variable("data_size").value_or(8), 1, 8));
    if (capped)
        summary.notes.push_back(
            fmt::format("Counts in this file stop at {}. KMC lifts that cap with -cs1000000000.", largest));
    if (!capped && reader.variable("min_count") <= 1U && reader.variable("min_count"))
        summary.dataset.kmers = total;
}

}  // namespace

ResultData load_result(const std::string& path, const std::shared_ptr<Workspace>& workspace) {
    ResultData data;
    data.workspace = workspace;
    data.saved = true;
    const auto parse = [&](Stream& stream) {
        KffReader reader(stream);
        if (const std::optional<Metadata> metadata = parse_metadata(reader.metadata())) {
            read_ours(reader, *metadata, data);
        } else {
            read_foreign(reader, data);
        }
    };
    parse_file(path, [&] { workspace->check_cancelled(); }, parse, workspace->budget.scratch);
    return data;
}

Result read_result(const std::string& path, const Resources& resources) {
    return release(load_result(path, std::make_shared<Workspace>(resources)));
}

}  // namespace spriss
