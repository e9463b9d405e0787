#include "kernels/cuda_engine.hpp"

#include <mutex>

#include "kernels/context.cuh"
#include "kernels/device_reads.cuh"
#include "kernels/operations.hpp"

namespace spriss {
namespace {

// Device memory is taken for each call and given back after it, sized by what is free at that moment.
class GpuEngine final : public CudaEngine {
public:
    GpuEngine(int device, Workspace& workspace, std::uint64_t max_bytes)
        : device_(device), workspace_(workspace), max_bytes_(max_bytes) {
        const gpu::CurrentDevice current(device_);
        usable_bytes_ = gpu::Device(device_, workspace_, max_bytes_).usable_bytes;
    }
    GpuEngine(const GpuEngine&) = delete;
    GpuEngine& operator=(const GpuEngine&) = delete;

    ~GpuEngine() override {
        if (!ahead_) return;
        try {
            const gpu::CurrentDevice current(device_);
            ahead_.reset();
        } catch (const EngineFault&) {
            ahead_.reset();
        }
    }

    [[nodiscard]] std::string name() const override { return "cuda:" + std::to_string(device_); }
    [[nodiscard]] std::uint64_t usable_bytes() const override { return usable_bytes_; }

    bool send_ahead(const PackedBatch& batch) override {
        std::unique_lock lock(mutex_);
        if (!ahead_) {
            const gpu::CurrentDevice current(device_);
            ahead_ = std::make_unique<Sent>(*this, ~std::uint64_t{0}, true);
        }
        lock.unlock();
        return ahead_->reads.send_ahead(batch);
    }

    CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                      RowSpool& out) override {
        const gpu::CurrentDevice current(device_);
        std::unique_ptr<Sent> sent = std::move(ahead_);
        if (sent) {
            sent->reads.end_ahead(reads.expected_kmers());
        } else {
            sent = std::make_unique<Sent>(*this, reads.expected_kmers(), false);
        }
        const bool dense = gpu::suits_dense_count(sent->device, shape.k, reads.expected_kmers());
        return (dense ? gpu::count_densely : gpu::count_super_kmers)(sent->reads, reads,
                                                                     {shape, selection, histogram}, out);
    }

    std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                     std::uint32_t bags) override {
        const gpu::CurrentDevice current(device_);
        return gpu::tally(gpu::Device(device_, workspace_, max_bytes_), reads, shape, candidates, bags);
    }

    void sample(PackedReads& reads, unsigned k, HashSample& sample) override {
        const gpu::CurrentDevice current(device_);
        gpu::sample(gpu::Device(device_, workspace_, max_bytes_), reads, k, sample);
    }

private:
    struct Sent {
        Sent(const GpuEngine& engine, std::uint64_t expected_kmers, bool keep)
            : device(engine.device_, engine.workspace_, engine.max_bytes_),
              reads(device, expected_kmers, false, keep) {}

        gpu::Device device;
        gpu::DeviceReads reads;
    };

    int device_;
    Workspace& workspace_;
    std::uint64_t max_bytes_;
    std::uint64_t usable_bytes_ = 0;
    std::mutex mutex_;
    std::unique_ptr<Sent> ahead_;
};

}  // namespace

std::unique_ptr<CudaEngine> make_cuda_engine(int device, Workspace& workspace, std::uint64_t max_bytes) {
    require_cuda_device(device);
    if (cuda_device_is_integrated(device))
        max_bytes = std::min(max_bytes, workspace.budget.scratch * workspace.budget.threads);
    return std::make_unique<GpuEngine>(device, workspace, max_bytes);
}

}  // namespace spriss
