#include "host/contigs/room.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "host/contigs/known.hpp"
#include "host/contigs/walks.hpp"
#include "host/kmers/kmer_text.hpp"
#include "spriss/assemble.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// The memory for one contig, including its heap blocks and the record that naming it needs.
std::uint64_t bytes_per_contig(unsigned k) { return sizeof(Contig) + 64 + k + sizeof(KnownSequences::Found); }

// A contig's bases and counts are not added here, because they reuse the memory of the walk's seeds and path.
Budget::Test has_room(const ResultData& data, std::uint64_t contigs, std::uint64_t held) {
    const unsigned k = data.summary.k;
    const std::uint64_t bytes = held +
                                data.rows->size() * (KmerGraph::bytes_per_kmer(k) + Walks::kBytesPerKmer) +
                                contigs * bytes_per_contig(k);
    return [bytes](const Budget& budget) { return bytes <= budget.tables + budget.all_scratch(); };
}

[[noreturn]] void refuse(const ResultData& data, std::uint64_t contigs, std::uint64_t held,
                         const Budget& budget) {
    throw Error(
        budget.refusal(fmt::format("without a higher threshold, assembling {} k-mers", data.rows->size()),
                       has_room(data, contigs, held)));
}

// A k-mer that could be adjacent to a sampled k-mer, and the side that it would be on: 2 * the sampled
// k-mer's index, and 1 more for the left.
using Neighbour = std::pair<OwnedKmer, std::size_t>;

std::vector<Neighbour> neighbours_of_sample(const ResultData& data) {
    constexpr std::uint64_t kSample = 4096;
    const unsigned k = data.summary.k;
    const std::uint64_t stride = divide_up(data.rows->size(), kSample);
    std::vector<Neighbour> neighbours;
    std::uint64_t row = 0;
    for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next()) {
        if (row++ % stride != 0) continue;
        const std::string text = text_of(cursor.row().kmer, k);
        for (std::size_t i = 0; i < 8; ++i) {
            const char base = "ACGT"[i % 4];
            const OwnedKmer next = kmer_of_text(i < 4 ? text.substr(1) + base : base + text.substr(0, k - 1));
            neighbours.emplace_back(data.summary.canonical ? canonical_kmer(next, k) : next,
                                    neighbours.size() / 4);
        }
    }
    std::ranges::sort(neighbours, {}, [](const Neighbour& one) { return one.first.view(); });
    return neighbours;
}

// Estimates the number of contigs from a sample of the k-mers, without building the graph. A contig has two
// ends, and each is a dead end or a branch.
std::uint64_t estimate_contigs(const ResultData& data) {
    const std::vector<Neighbour> neighbours = neighbours_of_sample(data);
    std::vector<int> ways(neighbours.size() / 4);
    RowSpool::Cursor cursor(*data.rows);
    for (const auto& [kmer, side] : neighbours) {
        while (!cursor.done() && cursor.row().kmer < kmer.view()) cursor.next();
        if (!cursor.done() && cursor.row().kmer == kmer.view()) ++ways[side];
    }
    double ends = 0;
    for (const int number : ways) ends += std::abs(number - 1);
    // Three standard errors more, and a tenth for contigs that also end at a fork.
    const double share = 1.1 * (ends + 3 * std::sqrt(2 * ends + 2)) / real(ways.size());
    return static_cast<std::uint64_t>(std::min(1.0, share) * real(data.rows->size()));
}

}  // namespace

void require_room_for_graph(const ResultData& data, std::uint64_t held, const Budget& budget) {
    if (!has_room(data, 0, held)(budget)) refuse(data, estimate_contigs(data), held, budget);
}

void require_room_for_contigs(const ResultData& data, std::uint64_t contigs, std::uint64_t held,
                              const Budget& budget) {
    if (!has_room(data, contigs, held)(budget)) refuse(data, contigs, held, budget);
}

std::uint64_t room_beside_contigs(const ResultData& data, std::uint64_t contigs, std::uint64_t held,
                                  const Budget& budget) {
    const std::uint64_t taken =
        held + data.rows->size() * (1 + sizeof(std::uint64_t)) + contigs * bytes_per_contig(data.summary.k);
    return budget.tables + budget.all_scratch() - taken;
}

}  // namespace spriss
