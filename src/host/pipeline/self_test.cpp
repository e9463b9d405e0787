#include "host/pipeline/self_test.hpp"

#include <algorithm>
#include <map>
#include <random>

#include <fmt/core.h>

#include "host/kmers/kmer_text.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/sampling/read_store.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

using Counts = std::map<Kmer, std::uint64_t>;

constexpr std::size_t kReadBases = 100;
constexpr std::array kTestedK{7U, 31U, 47U};

std::vector<std::string> tiny_batch() { return synthetic_reads(300, 3000); }

Counts count_with(Engine& engine, unsigned k, const Selection& selection, Workspace& workspace) {
    RowSpool rows(workspace.pages, k);
    engine.count(*pack_reads(tiny_batch(), k, workspace), {k, true}, selection, false, rows);
    Counts counts;
    for (RowSpool::Cursor cursor(rows); !cursor.done(); cursor.next())
        counts[cursor.row().kmer] += cursor.row().count;
    return counts;
}

void check(Engine& engine, unsigned k, const Selection& selection, const Counts& expected,
           Workspace& workspace) {
    std::vector<Kmer> candidates;
    std::vector<std::uint64_t> totals;
    for (const auto& [kmer, count] : expected) {
        candidates.push_back(kmer);
        totals.push_back(count);
    }
    if (count_with(engine, k, selection, workspace) != expected ||
        engine.tally(*pack_reads(tiny_batch(), k, workspace), {k, true}, candidates, 0) != totals) {
        throw Error(fmt::format(
            "{} gave wrong counts in its self-test at k = {}. Please report this, with the output "
            "of `spriss doctor`",
            engine.name(), k));
    }
}

}  // namespace

std::vector<std::string> synthetic_reads(std::size_t count, std::size_t genome_bases) {
    std::mt19937_64 random(count);
    std::string forward(genome_bases, 'A');
    std::string backward = forward;
    for (std::size_t i = 0; i < genome_bases; ++i) {
        const std::size_t base = random() % 4;
        forward[i] = "ACGT"[base];
        backward[genome_bases - 1 - i] = "TGCA"[base];
    }
    std::vector<std::string> reads(count);
    for (std::string& read : reads) {
        const std::size_t start = random() % (genome_bases - kReadBases);
        read = (random() % 2 == 0 ? forward : backward).substr(start, kReadBases);
        const char error = "ACGTN"[random() % 5];
        read[random() % kReadBases] = error;
        if (random() % 100 == 0) read.assign(kReadBases, 'G');
    }
    return reads;
}

std::unique_ptr<PackedReads> pack_reads(const std::vector<std::string>& reads, unsigned k,
                                        Workspace& workspace) {
    auto store = std::make_unique<ReadStore>(workspace, k, false);
    workspace.workers.for_each(reads.size(), [&](std::size_t index) {
        const std::string padded = reads[index] + std::string(kTextSlack, '\0');
        const std::string_view read(padded.data(), reads[index].size());
        const Read one{padded.data(), static_cast<std::uint32_t>(read.size()),
                       static_cast<std::uint32_t>(count_kmers(read, k))};
        store->add({&one, 1}, std::identity(), 0);
    });
    store->seal();
    return store;
}

void self_test(Engine& engine, Engine& reference, Workspace& workspace) {
    const Selection selection{
        .min_count = 2, .chances = {1U << 30, 1U << 31, 3U << 30}, .seed = 0x123456789abcdef};
    for (const unsigned k : kTestedK)
        check(engine, k, selection, count_with(reference, k, selection, workspace), workspace);
}

void self_test(Engine& engine, Workspace& workspace) {
    for (const unsigned k : kTestedK) {
        Counts expected;
        for (const std::string& read : tiny_batch()) {
            for (std::size_t start = 0; start + k <= read.size(); ++start) {
                const std::optional<Kmer> kmer = try_parse_kmer(std::string_view(read).substr(start, k));
                if (kmer) ++expected[to_kmer(detail::canonical_form(to_word(*kmer), k))];
            }
        }
        check(engine, k, {}, expected, workspace);
    }
}

}  // namespace spriss
