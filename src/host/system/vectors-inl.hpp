// Included once for each vector target, so it has Highway's kind of guard.
#if defined(SPRISS_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPRISS_VECTORS_INL
#undef SPRISS_VECTORS_INL
#else
#define SPRISS_VECTORS_INL
#endif

#include <hwy/highway.h>

#include "host/system/memory.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Lanes32 = hn::CappedTag<std::uint32_t, 16>;
using Lanes64 = hn::CappedTag<std::uint64_t, 8>;

// From memory of any type and alignment.
HWY_INLINE auto load_words(Lanes32 d, const char* bytes) {
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(d, load<std::uint32_t>(bytes));
#else
    return hn::BitCast(
        d, hn::LoadU(hn::Repartition<std::uint8_t, Lanes32>(), reinterpret_cast<const std::uint8_t*>(bytes)));
#endif
}

}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
