#include "host/device/self_test.hpp"

#include <array>
#include <map>

#include <fmt/format.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/device/synthetic.hpp"
#include "host/kmers/kmer_text.hpp"
#include "kernels/cuda_engine.hpp"

namespace spriss {
namespace {

struct SelfTest {
    unsigned k;
    std::size_t read_bases;
    std::size_t gpu_reads;
    std::uint64_t gpu_bytes;
};

// One for the array of short k-mers, and one for each width of word, since each has its own compiled code.
// In 4 MiB the reads stay on the GPU as 4 chunks, and take 6 passes. In 1 MiB they are sent for each pass.
constexpr std::array kSelfTests{SelfTest{7, 100, 8000, kWholeCard}, SelfTest{31, 100, 8000, kMiB},
                                SelfTest{47, 100, 8000, 4 * kMiB}, SelfTest{71, 100, 8000, 16 * kMiB},
                                SelfTest{171, 220, 2000, 16 * kMiB}};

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

}  // namespace

CountReport cross_check(Engine& engine, Engine& reference, const std::vector<std::string>& reads, unsigned k,
                        Workspace& workspace) {
    const Selection selection{
        .min_count = 3, .chances = {1U << 30, 1U << 31, 3U << 30}, .seed = 0x123456789abcdef};
    RowSpool expected(workspace.pages, k);
    reference.count(*pack_reads(reads, k, workspace), {k, true}, selection, false, expected);
    return check_against(expected, engine, *pack_reads(reads, k, workspace), k, selection, workspace);
}

void test_gpu(int device, Workspace& workspace) {
    const std::unique_ptr<Engine> cpu = make_cpu_engine(workspace);
    for (const auto& [k, read_bases, count, bytes] : kSelfTests) {
        const std::vector<std::string> reads = synthetic_reads(count, 5 * count, read_bases);
        cross_check(*make_cuda_engine(device, workspace, bytes), *cpu, reads, k, workspace);
    }
}

void self_test(Engine& engine, Workspace& workspace) {
    for (const SelfTest& test : kSelfTests) {
        const unsigned k = test.k;
        const std::vector<std::string> reads = synthetic_reads(300, 3000, test.read_bases);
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
    }
}

}  // namespace spriss
