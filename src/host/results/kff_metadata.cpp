#include "host/results/kff_metadata.hpp"

#include <bit>

#include <fmt/format.h>

#include "host/kmers/kmer_text.hpp"
#include "host/sampling/estimator.hpp"
#include "host/system/warnings.hpp"

namespace spriss {
namespace {

// A file does not say where its counts were capped. KMC gives a count just the bytes that its cap needs.
bool is_capped(const CountProfile& counts, std::uint64_t count_bytes) {
    const std::uint64_t top = counts.top;
    // Low counts pile up by themselves in a small dataset.
    const bool piled =
        top > 1 && counts.at_top >= (top < 10 ? 1000 : 10) && counts.at_top > 2 * counts.just_below;
    const auto bits = static_cast<unsigned>(std::bit_width(top));
    const bool all_ones = top > 0 && bits % 8 == 0 && std::has_single_bit(top + 1);
    const bool is_round = all_ones || top % 1000 == 0;
    // kmc_tools can widen counts afterwards. Then it takes a slope that ends in a wall.
    if (divide_up(bits, 8) != count_bytes) return is_round && piled && counts.just_below > 0;
    return is_round || piled;
}

std::optional<std::uint64_t> stated_max_count(const KffReader& reader) {
    constexpr std::uint64_t kUsualMaxCount = 1000000000;  // KMC's -cx
    const std::uint64_t most = reader.variable("max_count").value_or(kUsualMaxCount);
    return most < kUsualMaxCount ? std::optional(most) : std::nullopt;
}

}  // namespace

void describe_ours(const KffReader& reader, const Metadata& metadata, std::uint64_t rows, ResultData& data) {
    const Summary& summary = data.summary = metadata.summary;
    if (summary.k != reader.shape().k || summary.canonical != reader.shape().canonical) {
        throw InputFault("the KFF file is damaged: its summary and its header disagree");
    }
    if (rows != summary.reported) {
        throw InputFault(fmt::format("the KFF file is damaged: it holds {} k-mers, and its summary says {}",
                                     rows, summary.reported));
    }
    if (const std::string options = selection_options(summary); !options.empty())
        data.distortion = fmt::format(
            "it was saved with {}, so it holds only some of its dataset's frequent k-mers", options);
}

bool claims_every_kmer(const KffReader& reader) {
    return reader.variable("min_count").value_or(2) <= 1 && !stated_max_count(reader);
}

// The size of the dataset is known only if no k-mer was left out and no count was capped.
void describe_foreign(const KffReader& reader, const std::optional<CountProfile>& profile, std::uint64_t rows,
                      ResultData& data) {
    constexpr std::string_view kAdvice =
        "so frequencies are unknown. Save it with spriss, or with kmc -ci1 -cs1000000000";
    Summary& summary = data.summary;
    summary.k = reader.shape().k;
    summary.canonical = reader.shape().canonical;
    summary.reported = rows;
    summary.min_count = std::max<std::uint64_t>(1, reader.variable("min_count").value_or(1));
    if (const std::optional<std::uint64_t> most = stated_max_count(reader)) {
        data.distortion =
            fmt::format("k-mers that occur more than {0} times are missing from it, as after kmc -cx{0}, {1}",
                        *most, kAdvice);
    } else if (profile && is_capped(*profile, reader.variable("data_size").value_or(8))) {
        data.distortion =
            fmt::format("its counts seem to stop at {0}, as after kmc -cs{0}, {1}", profile->top, kAdvice);
    } else if (profile && claims_every_kmer(reader)) {
        summary.dataset.kmers = profile->total;
    }
}

std::uint64_t true_count(const Metadata& metadata, const Counted& record) {
    if (record.count != kMaxKffCount) return record.count;
    const auto large = metadata.large_counts.find(text_of(record.kmer, metadata.summary.k));
    return large == metadata.large_counts.end() ? record.count : large->second;
}

Counted as_stored(const Metadata& metadata, Counted row) {
    row.count = true_count(metadata, row);
    if (metadata.summary.mode == Mode::sampled) row.count = sample_count_of(metadata.summary, row.count);
    return row;
}

void warn_of_distortion(const std::string& path, ResultData& data) {
    if (!data.distortion.empty())
        add_warnings(data.summary.warnings, {fmt::format("{}: {}.", path, data.distortion)});
}

}  // namespace spriss
