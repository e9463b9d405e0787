// cuRAND's Philox, for the stand-in. philox_test.cpp shows that the real one gives the same numbers.
#pragma once

#include <Random123/philox.h>

// NOLINTBEGIN: the names are CUDA's
struct uint2 {
    unsigned x, y;
};
struct uint4 {
    unsigned x, y, z, w;
};

inline uint2 make_uint2(unsigned x, unsigned y) { return {x, y}; }
inline uint4 make_uint4(unsigned x, unsigned y, unsigned z, unsigned w) { return {x, y, z, w}; }

inline uint4 curand_Philox4x32_10(uint4 counter, uint2 key) {
    const philox4x32_ctr_t out =
        philox4x32_R(10, {{counter.x, counter.y, counter.z, counter.w}}, {{key.x, key.y}});
    return {out[0], out[1], out[2], out[3]};
}
// NOLINTEND
