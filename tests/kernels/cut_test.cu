// The kernel that cuts reads, against the definition of a super-k-mer.
#include <set>

#include <gtest/gtest.h>

#include "host/device/synthetic.hpp"
#include "kernels/context.cuh"
#include "kernels/cuda_engine.hpp"
#include "kernels/download.cuh"
#include "kernels/super_kmers.cuh"
#include "kernels/upload.cuh"
#include "support/super_kmers.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

template <class Word>
std::vector<detail::SuperKmer<Word>> cut_on(const gpu::Device& device, const PackedBatch& batch,
                                            KmerShape shape) {
    const auto cells = static_cast<std::uint32_t>(divide_up(batch.cells(), 4) * 4);
    const gpu::DeviceBuffer<std::uint64_t> bases(device, (cells + gpu::ChunkView::kReadableCells) / 4);
    const gpu::DeviceBuffer<std::uint8_t> starts(device, cells);
    std::vector<std::uint8_t> padded(batch.starts(), batch.starts() + batch.cells());
    padded.resize(cells);
    gpu::Upload<std::uint64_t>(device, cells).whole(bases.data(), {batch.bases(), cells / 4});
    gpu::Upload<std::uint8_t>(device, cells).whole(starts.data(), padded);

    gpu::Pipeline pipeline(device, shape);
    gpu::Totals<gpu::CutTotals> totals(device);
    gpu::SuperKmers<Word> super_kmers(pipeline, cells * kCellBases, cells, false, totals);
    super_kmers.cut({bases.data(), starts.data(), nullptr, cells});
    super_kmers.learn_size();
    return gpu::Download<detail::SuperKmer<Word>>(device, super_kmers.size())
        .whole(super_kmers.view().records, super_kmers.size());
}

// Its header, and its bases on the smaller strand if the strands are counted together.
template <class Word>
std::pair<std::uint64_t, std::string> describe(const detail::SuperKmer<Word>& super_kmer, KmerShape shape) {
    const std::string text = text_of(super_kmer, shape.k);
    return {super_kmer.words[super_kmer.kWords - 1] >> 32,
            naive_kmers(text, {static_cast<unsigned>(text.size()), shape.canonical}).at(0)};
}

template <class Word>
void expect_defined_cuts(const gpu::Device& device, const PackedBatch& batch, KmerShape shape) {
    std::multiset<std::pair<std::uint64_t, std::string>> defined;
    std::multiset<std::pair<std::uint64_t, std::string>> found;
    each_defined_super_kmer<Word>(batch, shape.k, detail::minimizer_length(shape.k),
                                  32 * gpu::tile_words(shape.k),
                                  [&](const auto& super_kmer, std::size_t /*position*/) {
                                      defined.insert(describe(super_kmer, shape));
                                  });
    std::map<std::pair<std::uint64_t, std::string>, std::set<std::uint64_t>> forms;
    for (const auto& super_kmer : cut_on<Word>(device, batch, shape))
        forms[*found.insert(describe(super_kmer, shape))].insert(super_kmer.hash());
    EXPECT_GT(defined.size(), 20U);
    EXPECT_TRUE(found == defined) << "k = " << shape.k;
    // Copies from both strands can merge only if they are stored alike. Hairpins may tie.
    const auto unlike =
        std::ranges::count_if(forms, [](const auto& entry) { return entry.second.size() > 1; });
    EXPECT_LE(unlike, 2) << "k = " << shape.k;
}

TEST(CutKernel, CutsAsDefined) {
    if (const std::string cause = error_of(cuda_device_count); !cause.empty())
        GTEST_SKIP() << "needs a GPU: " << cause;
    Workspace workspace(with_threads(1));
    std::mt19937_64 random(2);
    for (unsigned k = 1; k <= detail::kMaxK; k += k < 66 ? 1 : 19) {
        Reads reads = awkward_reads(random, 80, k);
        reads.emplace_back(5000, 'G');
        const KmerShape shape{k, k % 3 != 0};
        pack_reads(reads, k, workspace)->for_each([&](const PackedBatch& batch) {
            const gpu::CurrentDevice current(0);
            const gpu::Device device(0, workspace, kWholeGpu);
            with_word(k, [&]<class Word>() { expect_defined_cuts<Word>(device, batch, shape); });
        });
    }
}

}  // namespace
}  // namespace spriss::test
