// Takes the CUDA engine's place in a build without nvcc.
#include "kernels/cuda_engine.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr const char* kAbsent = "this build has no CUDA engine; build it again where nvcc is installed";

}  // namespace

int cuda_device_count() { throw Error(kAbsent); }

std::unique_ptr<Engine> make_cuda_engine(int /*device*/, std::uint64_t /*max_bytes*/) {
    throw Error(kAbsent);
}

std::vector<std::pair<std::string, std::string>> describe_cuda() {
    return {{"runtime", "built without CUDA"}};
}

}  // namespace spriss
