#include "host/cpu/super_kmer.hpp"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/cpu/super_kmer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "host/cpu/copy_runs-inl.hpp"
#include "host/cpu/expand_runs-inl.hpp"
#include "host/cpu/locate_runs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {
namespace {

template <class Word>
HWY_NOINLINE void cut(const PackedBatch& batch, std::size_t first_cell, RunShape shape, Tile<Word>& tile) {
    locate<Word>(batch, first_cell, shape, tile);
    fetch(reinterpret_cast<const char*>(batch.bases() + first_cell / 4),
          std::span(tile.places).first(tile.size), shape.k, tile.runs.data());
    if constexpr (std::is_same_v<Word, NarrowWord>) {
        finish_narrow<true>(tile, shape);
    } else {
        for (std::size_t i = 0; i < tile.size; ++i) tile.runs[i].add_to_header(tile.hashes[i], false, 0);
    }
}

template <class Word>
constexpr RunKernels<Word> kernels_with(decltype(RunKernels<Word>::expand) expand) {
    return {cut<Word>, locate<Word>, fetch<Word>, finish<Word>, label<Word>, expand};
}

const AllRunKernels* run_kernel_table() {
    static constexpr AllRunKernels kTable{
        kernels_with<NarrowWord>(expand_narrow), kernels_with<WideWord>(expand_wide),
        kernels_with<LongWord>(expand_long<LongWord>), kernels_with<LongestWord>(expand_long<LongestWord>)};
    return &kTable;
}

}  // namespace
}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spriss {

HWY_EXPORT(run_kernel_table);

const AllRunKernels& all_run_kernels() { return *HWY_DYNAMIC_DISPATCH(run_kernel_table)(); }

}  // namespace spriss
#endif
