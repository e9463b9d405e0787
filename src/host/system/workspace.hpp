#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>
#include <string>

#include "host/system/budget.hpp"
#include "host/system/page_store.hpp"
#include "host/system/workers.hpp"
#include "spriss/options.hpp"

namespace spriss {

// What the steps of one run share.
class Workspace {
public:
    explicit Workspace(const Resources& resources) : Workspace(resources, Budget::of(resources)) {}
    Workspace(const Resources& resources, const Budget& shares);

    void check_cancelled() const;
    // Also a point at which the run can be cancelled.
    void report(std::string_view stage, std::uint64_t done, std::uint64_t total);
    // A result keeps its workspace alive, but must hold neither threads nor the caller's callback.
    void end_run() {
        progress_ = nullptr;
        workers.rest();
    }

    // The disk space allowed to work that could also be done without disk: half of what is free in the
    // temporary folder.
    [[nodiscard]] std::uint64_t spare_disk() const;

    const Budget budget;
    const std::string tmp_dir;
    const Workers workers;
    PageStore pages;

private:
    std::shared_ptr<std::atomic<bool>> cancel_;
    std::function<void(const Progress&)> progress_;
    std::mutex progress_mutex_;
};

// Since some fixed time.
inline double steady_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class Stopwatch {
public:
    // Seconds since the last lap.
    double lap() {
        const double now = steady_seconds();
        return now - std::exchange(last_, now);
    }

private:
    double last_ = steady_seconds();
};

}  // namespace spriss
