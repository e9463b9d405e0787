#include "host/kmers/philox.hpp"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/kmers/philox.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "host/system/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {
namespace {

// Each 32-bit word has a 64-bit lane, whose high half is ignored. A product is then one instruction.
void generate_blocks(PhiloxBatch& batch, std::size_t count, std::uint64_t key) {
    const Lanes64 d;
    const Lanes32 halves;
    const auto first_factor = hn::Set(halves, PHILOX_M4x32_0);
    const auto second_factor = hn::Set(halves, PHILOX_M4x32_1);
    const auto low_half = hn::Set(d, 0xffffffff);
    for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
        auto word0 = hn::LoadU(d, &batch.halves[0][i]);
        auto word1 = hn::ShiftRight<32>(word0);
        auto word2 = hn::LoadU(d, &batch.halves[1][i]);
        auto word3 = hn::ShiftRight<32>(word2);
#pragma GCC unroll 10
        for (std::uint64_t round = 0; round < 10; ++round) {
            const auto first = hn::MulEven(hn::BitCast(halves, word0), first_factor);
            const auto second = hn::MulEven(hn::BitCast(halves, word2), second_factor);
            word0 =
                hn::Xor(hn::ShiftRight<32>(second), hn::Xor(word1, hn::Set(d, key + round * PHILOX_W32_0)));
            word2 = hn::Xor(hn::ShiftRight<32>(first),
                            hn::Xor(word3, hn::Set(d, (key >> 32) + round * PHILOX_W32_1)));
            word1 = second;
            word3 = first;
        }
        hn::StoreU(hn::Or(hn::And(word0, low_half), hn::ShiftLeft<32>(word1)), d, &batch.halves[0][i]);
        hn::StoreU(hn::Or(hn::And(word2, low_half), hn::ShiftLeft<32>(word3)), d, &batch.halves[1][i]);
    }
}

}  // namespace
}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spriss {

HWY_EXPORT(generate_blocks);

void PhiloxBatch::generate(std::size_t count, std::uint64_t key) {
    HWY_DYNAMIC_DISPATCH(generate_blocks)(*this, count, key);
}

}  // namespace spriss
#endif
