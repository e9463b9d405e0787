#include "host/device/self_test.hpp"

#include <map>

#include <fmt/format.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/device/synthetic.hpp"
#include "host/kmers/hash_sample.hpp"
#include "host/kmers/kmer_text.hpp"
#include "kernels/cuda_engine.hpp"

namespace spriss {
namespace {

// Enough for a read to hold some 70 k-mers.
std::size_t read_bases_for(unsigned k) { return 70 + k; }

CountReport check_against(const RowSpool& expected, Engine& engine, PackedReads& reads, unsigned k,
                          const Selection& selection, Workspace& workspace) {
    KmerList candidates(k);
    std::vector<std::uint64_t> totals;
    for (RowSpool::Cursor cursor(expected); !cursor.done(); cursor.next()) {
        candidates.push_back(cursor.row().kmer);
        totals.push_back(cursor.row().count);
    }
    const bool tallies = engine.tally(reads, {k, true}, candidates, 0) == totals;
    RowSpool rows(workspace.pages, k);
    CountReport report = engine.count(reads, {k, true}, selection, false, rows);
    if (!tallies || !same_rows(rows, expected))
        throw_miscount(engine.name(), fmt::format("it gave wrong counts in its self-test at k = {}", k));
    return report;
}

// The sample's table is made tiny, so that it fills and the test covers lowering the ceiling.
void check_sample(const std::map<OwnedKmer, std::uint64_t>& counts, Engine& engine, PackedReads& reads,
                  unsigned k) {
    HashSample sample(4);
    engine.sample(reads, k, sample);
    Histogram expected;
    for (const auto& [kmer, count] : counts) {
        if (kmer.view().apply([k](auto word) { return detail::sampling_hash(word, k); }) <= sample.ceiling())
            ++expected[count];
    }
    if (sample.histograms(1)[0] != expected)
        throw_miscount(engine.name(), fmt::format("it gave a wrong sample in its self-test at k = {}", k));
}

}  // namespace

CountReport cross_check(Engine& engine, Engine& reference, const std::vector<std::string>& reads, unsigned k,
                        Workspace& workspace) {
    const Selection selection{
        .min_count = 3, .chances = {1U << 30, 1U << 31, 3U << 30}, .seed = 0x123456789abcdef};
    RowSpool expected(workspace.pages, k);
    reference.count(*pack_reads(reads, k, workspace), {k, true}, selection, false, expected);
    return check_against(expected, engine, *pack_reads(reads, k, workspace), k, selection, workspace);
}

void test_gpu(int device, unsigned k, Workspace& workspace) {
    const std::unique_ptr<Engine> cpu = make_cpu_engine(workspace);
    const auto test = [&](unsigned tested_k, std::size_t count, std::uint64_t gpu_bytes) {
        const std::vector<std::string> reads = synthetic_reads(count, 5 * count, read_bases_for(tested_k));
        cross_check(*make_cuda_engine(device, workspace, gpu_bytes), *cpu, reads, tested_k, workspace);
    };
    // The first test is large enough for each CUB call to span several tiles. The second has so little GPU
    // memory that its super-k-mers go through the host's bins.
    test(k, 2000, kWholeGpu);
    test(k, 1000, 256 * kKiB);
    // At this k the real reads may be counted in an array, but the test reads are too few for that. So the
    // array's kernels are tested at a shorter k.
    if (k > kSelfTestedK[0] && k <= kLongestDenseK) test(kSelfTestedK[0], 2000, kWholeGpu);
}

void self_test(Engine& engine, Workspace& workspace) {
    for (const unsigned k : kSelfTestedK) {
        const std::vector<std::string> reads = synthetic_reads(300, 3000, read_bases_for(k));
        std::map<OwnedKmer, std::uint64_t> counts;
        for (const std::string& read : reads) {
            for (std::size_t start = 0; start + k <= read.size(); ++start) {
                const std::optional<OwnedKmer> kmer = try_parse_kmer(std::string_view(read).substr(start, k));
                if (kmer) ++counts[canonical_kmer(*kmer, k)];
            }
        }
        RowSpool expected(workspace.pages, k);
        RowSpool::Writer writer(expected);
        for (const auto& [kmer, count] : counts) writer.add({kmer, count});
        writer.flush();
        expected.seal();
        check_against(expected, engine, *pack_reads(reads, k, workspace), k, {}, workspace);
        check_sample(counts, engine, *pack_reads(reads, k, workspace), k);
    }
}

}  // namespace spriss
