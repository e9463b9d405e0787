// Step 5. The hits are still in the order of their k-mers.
#include <numeric>

#include <fmt/format.h>

#include "host/contigs/close_gaps.hpp"
#include "host/contigs/contigs.hpp"
#include "host/groups/steps.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/statistics/moderated_t.hpp"

namespace spriss {
namespace {

constexpr std::size_t kContigsWithAbundances = 30;

// Those that rise, or the others, as a result that can be assembled.
ResultData hits_as_result(const Candidates& candidates, std::span<const GroupHit> hits,
                          std::span<const HitRow> rows, bool rising) {
    ResultData data{.workspace = candidates.workspace,
                    .summary = {.k = candidates.shape.k, .canonical = candidates.shape.canonical}};
    data.rows = std::make_unique<RowSpool>(candidates.workspace->pages, candidates.shape.k);
    RowSpool::Writer writer(*data.rows);
    for (std::size_t i = 0; i < hits.size(); ++i) {
        if ((hits[i].log2_ratio > 0) == rising) writer.add({kmer_of_text(hits[i].kmer), rows[i].total});
    }
    writer.flush();
    data.rows->seal();
    return data;
}

// Also marks its hits with `number`.
GroupContig describe_contig(Contig contig, std::uint32_t number, bool rising, KmerShape shape,
                            std::span<GroupHit> hits) {
    std::vector<double> ratios;
    std::vector<double> q;
    each_kmer(unrolled(contig.sequence, contig.circular ? shape.k : 1), shape.k, [&](KmerView kmer) {
        const std::string text =
            text_of(shape.canonical ? canonical_kmer(kmer, shape.k).view() : kmer, shape.k);
        const auto hit = std::ranges::lower_bound(hits, text, {}, &GroupHit::kmer);
        // Skip a k-mer that is not one of these hits, as in a gap that was closed. Also skip one that is
        // already marked: a circle that is its own reverse complement holds each k-mer twice.
        if (hit == hits.end() || hit->kmer != text || (hit->log2_ratio > 0) != rising ||
            hit->contig == number)
            return;
        hit->contig = number;
        ratios.push_back(hit->log2_ratio);
        q.push_back(hit->q);
    });
    return {.sequence = std::move(contig.sequence),
            .circular = contig.circular,
            .known = std::move(contig.known),
            .kmers = ratios.size(),
            .log2_ratio = median_of(ratios),
            .q = median_of(q)};
}

void rank_contigs(GroupTest& test) {
    std::vector<GroupContig>& contigs = test.contigs;
    std::vector<std::uint32_t> order(contigs.size());
    std::iota(order.begin(), order.end(), 0);
    const auto comes_first = [](const GroupContig& one, const GroupContig& other) {
        return std::tie(other.kmers, one.q, one.sequence, one.circular) <
               std::tie(one.kmers, other.q, other.sequence, other.circular);
    };
    std::ranges::sort(order, comes_first,
                      [&](std::uint32_t number) -> const GroupContig& { return contigs[number]; });
    std::vector<std::uint32_t> ranks(contigs.size());
    for (std::uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
    for (GroupHit& hit : test.hits) {
        if (hit.contig) hit.contig = ranks[*hit.contig];
    }
    // No two contigs are equal, so this is the same order.
    std::ranges::sort(contigs, comes_first);
    for (std::size_t i = 0; i < contigs.size(); ++i) contigs[i].name = fmt::format("contig_{}", i + 1);
}

void measure_abundances(const Candidates& candidates, std::span<const HitRow> rows, GroupTest& test) {
    MatrixReader reader(candidates.counts, candidates.workspace->budget);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const std::size_t rank = test.hits[i].contig.value_or(kContigsWithAbundances);
        if (rank >= kContigsWithAbundances) continue;
        candidates.workspace->check_cancelled();
        GroupContig& contig = test.contigs[rank];
        const std::span<const std::uint64_t> counts = reader.row(rows[i].row);
        contig.abundances.resize(counts.size());
        for (std::size_t sample = 0; sample < counts.size(); ++sample)
            contig.abundances[sample] +=
                real(counts[sample]) / (test.size_factors[sample] * real(contig.kmers));
    }
}

}  // namespace

void join_hits(const Candidates& candidates, std::span<const HitRow> rows, const KnownSequences& known,
               GroupTest& test) {
    const unsigned k = candidates.shape.k;
    // The 17 bytes for each hit are its base in a contig, and copies of its ratio and q for the contig's
    // medians.
    const auto bytes_with = [&](std::uint64_t contigs) {
        return rows.size() * (bytes_per_hit(k) + 17) + contigs * (sizeof(GroupContig) + k + 32);
    };
    for (const bool rising : {true, false}) {
        Assembly assembly = assemble_rows(hits_as_result(candidates, test.hits, rows, rising), known,
                                          {.held = bytes_with(test.contigs.size())}, *candidates.workspace);
        const std::size_t total = test.contigs.size() + assembly.contigs.size();
        require_room_for_tests(bytes_with(total) + assembly.contigs.size() * sizeof(Contig),
                               fmt::format("without a lower --fdr, listing {} contigs", total),
                               candidates.workspace->budget);
        close_gaps(assembly.contigs, candidates.shape);
        test.contigs.reserve(total);
        for (Contig& contig : assembly.contigs) {
            candidates.workspace->check_cancelled();
            const auto number = static_cast<std::uint32_t>(test.contigs.size());
            test.contigs.push_back(
                describe_contig(std::move(contig), number, rising, candidates.shape, test.hits));
        }
    }
    rank_contigs(test);
    measure_abundances(candidates, rows, test);
}

}  // namespace spriss
