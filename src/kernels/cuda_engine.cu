#include "kernels/cuda_engine.hpp"

#include "kernels/operations.hpp"
#include "kernels/runtime.cuh"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Device memory is taken for each call and given back after it, sized by what is free at that moment.
class CudaEngine final : public Engine {
public:
    CudaEngine(int device, std::uint64_t max_bytes) : device_(device), max_bytes_(max_bytes) {}

    [[nodiscard]] std::string name() const override { return "cuda:" + std::to_string(device_); }

    CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                      RowSpool& out) override {
        return gpu::count(gpu::Device(device_, max_bytes_), reads, shape, selection, histogram, out);
    }

    std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, std::span<const Kmer> candidates,
                                     std::uint32_t bags) override {
        return gpu::tally(gpu::Device(device_, max_bytes_), reads, shape, candidates, bags);
    }

private:
    int device_;
    std::uint64_t max_bytes_;
};

// 0 if there is no driver.
int driver_version() {
    int version = 0;
    SPRISS_CHECK(cudaDriverGetVersion(&version));
    return version;
}

std::string version_text(int version) {
    return "CUDA " + std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

}  // namespace

int cuda_device_count() {
    if (driver_version() == 0) throw Error("no NVIDIA driver was found");
    int count = 0;
    SPRISS_CHECK(cudaGetDeviceCount(&count));
    return count;
}

std::unique_ptr<Engine> make_cuda_engine(int device, std::uint64_t max_bytes) {
    if (const int count = cuda_device_count(); device >= count) {
        throw Error("there is no GPU " + std::to_string(device) + ": the driver sees " +
                    std::to_string(count) + ", numbered from 0");
    }
    const gpu::Device trial(device, max_bytes);
    return std::make_unique<CudaEngine>(device, max_bytes);
}

std::vector<std::pair<std::string, std::string>> describe_cuda() {
    std::vector<std::pair<std::string, std::string>> lines{
        {"runtime", version_text(CUDART_VERSION) + ", built for " SPRISS_CUDA_ARCHITECTURES}};
    try {
        lines.emplace_back("driver",
                           driver_version() == 0 ? "none" : "for " + version_text(driver_version()));
        for (int device = 0; driver_version() != 0 && device < cuda_device_count(); ++device) {
            cudaDeviceProp card{};
            SPRISS_CHECK(cudaGetDeviceProperties(&card, device));
            lines.emplace_back("gpu " + std::to_string(device),
                               std::string(card.name) + ", sm_" +
                                   std::to_string(10 * card.major + card.minor) + ", " +
                                   format_size(card.totalGlobalMem));
        }
    } catch (const Error& error) {
        lines.emplace_back("gpu", error.what());
    }
    return lines;
}

}  // namespace spriss
