// The hash of an m-mer in each lane of a vector.
#if defined(SPRISS_MMER_HASH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPRISS_MMER_HASH_INL
#undef SPRISS_MMER_HASH_INL
#else
#define SPRISS_MMER_HASH_INL
#endif

#include "host/system/vectors-inl.hpp"
#include "shared/super_kmer.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {

// Swaps each group of `kBits` bits under `mask` with the one above it.
template <int kBits, class Vector>
HWY_INLINE Vector swap_groups(Vector words, std::uint32_t mask) {
    const auto low = hn::Set(Lanes32(), mask);
    return hn::Or(hn::And(hn::ShiftRight<kBits>(words), low), hn::ShiftLeft<kBits>(hn::And(words, low)));
}

template <class Vector>
HWY_INLINE Vector reverse_bases(Vector words) {
    const auto bytes_reversed = swap_groups<4>(swap_groups<2>(words, 0x33333333), 0x0f0f0f0f);
    return swap_groups<16>(swap_groups<8>(bytes_reversed, 0x00ff00ff), 0x0000ffff);
}

// The vector twin of detail::hash_mmer, for 16 bases that are given as they are and reversed.
template <class Vector>
HWY_INLINE Vector hash_mmer(Vector window, Vector reversed_window, unsigned m) {
    const Lanes32 d;
    const auto forward = hn::Shr(reversed_window, hn::Set(d, 32 - 2 * m));
    const auto backward = hn::AndNot(window, hn::Set(d, ~std::uint32_t{0} >> (32 - 2 * m)));
    return hn::Mul(hn::Xor(hn::Min(forward, backward), hn::Set(d, detail::kMmerXor)),
                   hn::Set(d, detail::kMmerFactor));
}

}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
