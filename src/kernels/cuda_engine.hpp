// The CUDA engine's face to the host code. It includes no CUDA header.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "host/kmers/engine.hpp"

namespace spriss {

// At least 1. Otherwise it throws Error with the cause: no CUDA in this build, no driver, an old one, no
// card.
int cuda_device_count();

// Throws Error if the device cannot run this build. It uses at most `max_bytes` of the device's free memory.
std::unique_ptr<Engine> make_cuda_engine(int device, std::uint64_t max_bytes = ~std::uint64_t{0});

// Topics and their text, for `doctor`. Does not throw for want of a driver or a card.
std::vector<std::pair<std::string, std::string>> describe_cuda();

}  // namespace spriss
