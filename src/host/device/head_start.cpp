#include "host/device/head_start.hpp"

namespace spriss {

bool HeadStart::send_one() {
    return !stopped_ && store_.visit_next([&](const PackedBatch& batch) {
        if (!engine_->send_ahead(batch)) stopped_ = true;
    });
}

void HeadStart::send_some(int device, std::uint64_t max_bytes) {
    constexpr int kBatchesAtOnce = 8;
    try {
        if (const std::scoped_lock lock(mutex_); !engine_ && !stopped_)
            engine_ = make_cuda_engine(device, workspace_, max_bytes);
        for (int sent = 0; sent < kBatchesAtOnce && send_one();) ++sent;
    } catch (const EngineFault&) {
        const std::scoped_lock lock(mutex_);
        stopped_ = true;
        if (!fault_) fault_ = std::current_exception();
    }
}

std::unique_ptr<CudaEngine> HeadStart::finish() {
    if (fault_) std::rethrow_exception(fault_);
    if (!engine_) return nullptr;
    workspace_.workers.for_each(workspace_.workers.count(), [&](std::size_t /*worker*/) {
        while (send_one()) workspace_.check_cancelled();
    });
    return std::move(engine_);
}

}  // namespace spriss
