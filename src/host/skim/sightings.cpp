#include "host/skim/sightings.hpp"

#include <algorithm>
#include <bit>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/philox.hpp"
#include "host/reads/text_kernels.hpp"

namespace spriss {
namespace {

constexpr unsigned kAnchorBases = 4;

// Sets bit 2i if the four bases from i on are their own reverse complement, as a sixteenth are.
std::uint64_t anchors_in(std::uint64_t bases) {
    const std::uint64_t both = (bases ^ bases >> 6) & (bases ^ bases >> 2) >> 2;
    return both & both >> 1;
}

}  // namespace

std::vector<Sighting> sort_common(std::initializer_list<std::span<const Sighting>> lists, double count) {
    std::size_t size = 0;
    for (const std::span<const Sighting> list : lists) size += list.size();
    std::vector<std::uint32_t> counts(std::bit_ceil(size));
    const auto counter = [&](const Sighting& one) -> std::uint32_t& {
        return counts[(one.hash ^ one.hash >> 32) & (counts.size() - 1)];
    };
    std::uint32_t most = 0;
    for (const std::span<const Sighting> list : lists) {
        for (const Sighting& one : list) most = std::max(most, ++counter(one));
    }
    std::vector<Sighting> kept;
    if (most < count) return kept;
    for (const std::span<const Sighting> list : lists)
        std::ranges::copy_if(list, std::back_inserter(kept),
                             [&](const Sighting& one) { return counter(one) >= count; });
    std::ranges::sort(kept);
    return kept;
}

// K-mers are chosen by an anchor, a palindrome of four bases in their middle. It is quick to find, and picks
// the same k-mers on both strands, so overlapping mates show up as alike too. Each read's first k-mer is also
// taken, to catch sequences that have no anchor, such as poly-G.
void WindowSightings::look(const ReadBlock& block, std::uint64_t window, unsigned k, std::uint64_t seed) {
    constexpr unsigned kStep = 24;
    constexpr std::uint64_t kStepBits = 0x5555'5555'5555;
    const std::uint64_t salt = HostPhilox::generate({0, 0}, seed ^ 0xa54ff53a5f1d36f1).low;
    const bool has_anchors = k >= kAnchorBases;
    const unsigned length = has_anchors ? std::min(k, 32U) / 2 * 2 : k;
    const unsigned anchor_at = has_anchors ? (length - kAnchorBases) / 2 : 0;
    reads = block.reads.size();
    anchored.clear();
    firsts.clear();
    batch_.clear();
    pack_reads(block.reads, k, ~std::size_t{0}, batch_);
    const auto bases_at = [&](std::size_t place) {
        return detail::window_at<NarrowWord>(batch_.bases(), place);
    };
    std::size_t first = 0;
    for (std::uint32_t index = 0; index < reads; ++index) {
        const auto sight = [&](std::size_t place, std::vector<Sighting>& into) {
            if ((batch_.starts()[place / 8] >> place % 8 & 1) == 0) return;
            into.push_back({hash_kmer(detail::kmer_of_window(bases_at(place), length, true) ^ salt),
                            static_cast<std::uint32_t>(window), index});
        };
        const Read& read = block.reads[index];
        if (read.kmers == 0) continue;
        const std::size_t end = first + read.length - k + 1;
        for (std::size_t step = first; step < end; step += kStep) {
            std::uint64_t marks =
                has_anchors ? anchors_in(bases_at(step + anchor_at)) & kStepBits : kStepBits;
            if (step == first && (marks & 1) == 0) sight(first, firsts);
            marks &= (std::uint64_t{1} << 2 * std::min<std::size_t>(kStep, end - step)) - 1;
            for (; marks != 0; marks &= marks - 1)
                sight(step + static_cast<unsigned>(std::countr_zero(marks)) / 2, anchored);
        }
        first += cells_for(read.length) * kCellBases;
    }
    find_common();
}

void WindowSightings::find_common() {
    const std::vector<Sighting> sorted = sort_common({anchored, firsts}, kCommonReads);
    common.clear();
    for (std::span<const Sighting> rest = sorted; !rest.empty();) {
        std::span<const Sighting> kmer = take_alike(rest, &Sighting::hash);
        Common one{kmer[0].hash, kmer.size(), 0};
        for (; !kmer.empty(); take_alike(kmer, &Sighting::read)) ++one.reads;
        if (one.reads >= kCommonReads) common.push_back(one);
    }
}

}  // namespace spriss
