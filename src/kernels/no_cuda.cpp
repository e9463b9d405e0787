// Takes the CUDA engine's place in a build without nvcc.
#include "kernels/cuda_engine.hpp"

namespace spriss {
namespace {

[[noreturn]] void throw_absent() {
    throw EngineFault(
        EngineFault::Kind::absent,
        "this build has no CUDA engine; build it again with SPRISS_CUDA=ON, where nvcc is installed");
}

}  // namespace

int cuda_device_count() { throw_absent(); }

void require_cuda_device(int /*device*/) { throw_absent(); }

std::vector<int> cuda_devices_by_free_memory(const Workspace& /*cancellable*/) { throw_absent(); }

std::string cuda_device_name(int /*device*/) { throw_absent(); }

bool cuda_device_is_integrated(int /*device*/) { throw_absent(); }

std::unique_ptr<CudaEngine> make_cuda_engine(int /*device*/, Workspace& /*workspace*/,
                                             std::uint64_t /*max_bytes*/) {
    throw_absent();
}

std::vector<std::pair<std::string, std::string>> describe_cuda() {
    return {{"runtime", "built without CUDA"}};
}

}  // namespace spriss
