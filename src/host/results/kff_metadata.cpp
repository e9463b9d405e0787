#include "host/results/kff_metadata.hpp"

#include <bit>

#include <fmt/format.h>

#include "host/kmers/kmer_text.hpp"
#include "host/sampling/estimator.hpp"
#include "host/system/warnings.hpp"

namespace spriss {
namespace {

bool is_round(std::uint64_t count) { return fills_its_bytes(count) || count % 1000 == 0; }

// A file does not say where its counts were capped. KMC gives a count just the bytes that its cap needs.
bool is_capped(const CountProfile& counts, std::uint64_t count_bytes) {
    const std::uint64_t top = counts.top;
    // Low counts pile up by themselves in a small dataset.
    const bool piled =
        top > 1 && counts.at_top >= (top < 10 ? 1000 : 10) && counts.at_top > 2 * counts.just_below;
    // kmc_tools can widen counts afterwards, and then their width says nothing. A cap still shows as a pile
    // of k-mers at a round count, with others just below it. A single repeat would have none there.
    if (bytes_of_count(top) != count_bytes) return is_round(top) && piled && counts.just_below > 0;
    return is_round(top) || piled;
}

std::optional<std::uint64_t> stated_max_count(const FileHeader& header) {
    return header.max_count.value_or(kUsualMaxCount) < kUsualMaxCount ? header.max_count : std::nullopt;
}

}  // namespace

bool fills_its_bytes(std::uint64_t count) {
    return count > 0 && std::bit_width(count) % 8 == 0 && std::has_single_bit(count + 1);
}

std::size_t bytes_of_count(std::uint64_t count) {
    return divide_up(static_cast<unsigned>(std::bit_width(count)), 8);
}

bool may_be_cap(std::uint64_t count, std::size_t count_bytes) {
    return is_round(count) || bytes_of_count(count) == count_bytes;
}

void describe_ours(const FileHeader& header, const Metadata& metadata, std::uint64_t rows, ResultData& data) {
    const Summary& summary = data.summary = metadata.summary;
    if (summary.k != header.shape.k || summary.canonical != header.shape.canonical) {
        throw InputFault("the KFF file is damaged: its summary and its header disagree");
    }
    if (rows != summary.reported) {
        throw InputFault(fmt::format("the KFF file is damaged: it holds {} k-mers, and its summary says {}",
                                     rows, summary.reported));
    }
    data.has_summary = true;
    data.set_provenance(metadata.provenance);
}

bool claims_every_kmer(const FileHeader& header) {
    return header.min_count.value_or(2) <= 1 && !stated_max_count(header) &&
           header.max_count != kPartialMaxCount;
}

// The size of the dataset is known only if no k-mer was left out and no count was capped.
void describe_foreign(const FileHeader& header, const std::optional<CountProfile>& profile,
                      std::uint64_t rows, ResultData& data) {
    Summary& summary = data.summary;
    summary.k = header.shape.k;
    summary.canonical = header.shape.canonical;
    summary.reported = rows;
    Gaps gaps{.min_count = std::max<std::uint64_t>(1, header.min_count.value_or(1)),
              .max_count = stated_max_count(header).value_or(0)};
    // A file with a stated maximum count dropped the higher rows and capped none. That maximum is often a
    // round number, which would be mistaken for a cap.
    if (profile && gaps.max_count == 0 && is_capped(*profile, header.count_bytes))
        gaps.capped_at = profile->top;
    if (header.count_bytes == 0) gaps.capped_at = 1;
    const bool is_whole = profile && gaps.capped_at == 0 && claims_every_kmer(header);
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
    if (const std::string warning = distortion_warning(path, data.provenance); !warning.empty())
        add_warnings(data.summary.warnings, {warning});
}

}  // namespace spriss
