#include "host/device/card_start.hpp"

#include <algorithm>

#include "kernels/cuda_engine.hpp"

namespace spriss {
namespace {

CardStart::Outcome find_card(std::optional<int> index, const CardTest& test,
                             const std::shared_ptr<std::atomic<bool>>& cancel) {
    // The run's own threads are busy reading. The little memory that this takes is part of
    // Budget::kCudaContext.
    Workspace workspace({.device = "cpu", .threads = 1, .memory = 256 * kMiB, .cancel = cancel});
    CardStart::Outcome outcome;
    const auto attempt = [&](const auto& body) {
        try {
            workspace.check_cancelled();
            body();
        } catch (const EngineFault& fault) {
            outcome.faults.push_back(fault);
        }
    };
    std::vector<int> devices;
    attempt([&] { devices = index ? std::vector{*index} : cuda_devices_by_free_memory(); });
    for (const int device : devices) {
        attempt([&] {
            test(device, workspace);
            outcome.card = {device, cuda_device_name(device),
                            make_cuda_engine(device, workspace)->usable_bytes()};
        });
        if (outcome.card) break;
    }
    return outcome;
}

}  // namespace

CardStart::CardStart(std::optional<int> index, const CardTest& test)
    : outcome_(std::async(std::launch::async, find_card, index, test, abandoned_)) {}

const CardStart::Outcome* CardStart::wait(double seconds, const Workspace& cancellable) const {
    constexpr double kStep = 0.05;
    while (outcome_.wait_for(std::chrono::duration<double>(std::min(seconds, kStep))) !=
           std::future_status::ready) {
        cancellable.check_cancelled();
        seconds -= kStep;
        if (seconds <= 0) return nullptr;
    }
    return &outcome_.get();
}

}  // namespace spriss
