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
    // kmc_tools can widen counts afterwards, and then their width says nothing. A cap still shows as a pile
    // of k-mers at a round count, with others just below it. A single repeat would have none there.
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
    data.set_provenance(metadata.provenance);
}

bool claims_every_kmer(const KffReader& reader) {
    return reader.variable("min_count").value_or(2) <= 1 && !stated_max_count(reader);
}

// The size of the dataset is known only if no k-mer was left out and no count was capped.
void describe_foreign(const KffReader& reader, const std::optional<CountProfile>& profile, std::uint64_t rows,
                      ResultData& data) {
    Summary& summary = data.summary;
    summary.k = reader.shape().k;
    summary.canonical = reader.shape().canonical;
    summary.reported = rows;
    Gaps gaps{.min_count = std::max<std::uint64_t>(1, reader.variable("min_count").value_or(1)),
              .max_count = stated_max_count(reader).value_or(0)};
    // Rows that were cut at a count pile up at it no more than at any other, but it may well be round.
    if (profile && gaps.max_count == 0 && is_capped(*profile, reader.variable("data_size").value_or(8)))
        gaps.capped_at = profile->top;
    if (reader.variable("data_size") == 0U) gaps.capped_at = 1;
    const bool is_whole = profile && gaps.capped_at == 0 && claims_every_kmer(reader);
    if (is_whole) summary.dataset.kmers = profile->total;
    data.set_provenance({.has_frequencies = is_whole || (rows == 0 && !gaps.any()), .gaps = gaps});
}

std::uint64_t true_count(const Metadata& metadata, const Counted& record) {
    if (record.count != kMaxKffCount) return record.count;
    const auto large = metadata.large_counts.find(text_of(record.kmer, metadata.summary.k));
    return large == metadata.large_counts.end() ? record.count : large->second;
}

Counted as_stored(const Metadata& metadata, Counted row) {
    row.count = true_count(metadata, row);
    if (holds_sample_counts(metadata.summary)) row.count = sample_count_of(metadata.summary, row.count);
    return row;
}

void warn_of_distortion(const std::string& path, ResultData& data) {
    if (const std::string distortion = describe_distortion(data.provenance); !distortion.empty())
        add_warnings(data.summary.warnings, {fmt::format("{}: {}.", path, distortion)});
}

}  // namespace spriss
