#include "host/cpu/dense_counts.hpp"

#include <algorithm>
#include <atomic>

namespace spriss {

bool DenseCounts::suits(unsigned k, std::uint64_t kmers, const Budget& budget) {
    // Up to this k the array is always used, since super-k-mers need a longer k. It fits even the smallest
    // --memory.
    constexpr unsigned kAlways = 10;
    constexpr unsigned kLongest = 13;
    if (k <= kAlways || k > kLongest) return k <= kAlways;
    return kmers >= bytes(k, budget.threads) / 8 &&
           bytes(k, budget.threads) <= budget.scratch * budget.threads;
}

DenseCounts::DenseCounts(KmerShape shape, const Workers& workers)
    : shape_(shape), workers_(workers), low_bytes_(workers), totals_(size()) {}

void DenseCounts::add(const PackedBatch& batch) {
    std::uint8_t* const counts = low_bytes_.local(size()).data();
    const std::uint64_t mask = size() - 1;
    const std::uint64_t* const bases = batch.bases();
    const std::uint8_t* const all_starts = batch.starts();
    for (std::size_t cell = 0, cells = batch.cells(); cell < cells; ++cell) {
        const auto window = detail::window_at<NarrowWord>(bases, cell * kCellBases);
        const unsigned starts = all_starts[cell];
#pragma GCC unroll 8
        for (unsigned i = 0; i < kCellBases; ++i) {
            const std::uint64_t index = window >> 2 * i & mask;
            if (__builtin_add_overflow(counts[index], static_cast<std::uint8_t>(starts >> i & 1),
                                       &counts[index])) [[unlikely]] {
                std::atomic_ref(totals_[index]) += 256;
            }
        }
    }
}

void DenseCounts::finish() {
    const std::size_t step = std::min<std::size_t>(size(), 1 << 14);
    workers_.for_each(size() / step, [&](std::size_t task) {
        const std::span totals(&totals_[task * step], step);
        low_bytes_.each([&](const Array<std::uint8_t>& counts) {
            std::ranges::transform(totals, std::span(&counts[task * step], step), totals.begin(),
                                   std::plus());
        });
    });
}

}  // namespace spriss
