#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <utility>

namespace spriss {

// Buffers one thread's additions to shared counters. Additions to the same counter are summed here first, so
// those that cancel out cost no atomic operation, and repeated ones cost only one.
class Additions {
public:
    explicit Additions(std::uint64_t* counters) : counters_(counters) {}

    void add(std::uint32_t index, std::uint64_t amount) {
        Pending& pending = pending_[index % pending_.size()];
        if (pending.index != index) send(std::exchange(pending, {index, 0}));
        pending.amount += amount;
    }
    void flush() {
        for (Pending& pending : pending_) send(std::exchange(pending, {}));
        commit();
    }

private:
    struct Pending {
        std::uint32_t index = 0;
        std::uint64_t amount = 0;
    };

    // An atomic addition stalls until its cache line comes, so they wait in a queue while it is fetched.
    void send(Pending pending) {
        __builtin_prefetch(&counters_[pending.index], 1);
        queue_[queued_] = pending;
        queued_ += pending.amount != 0 ? 1 : 0;
        if (queued_ == queue_.size()) commit();
    }
    void commit() {
        for (const Pending& pending : std::span(queue_).first(std::exchange(queued_, 0)))
            std::atomic_ref(counters_[pending.index]) += pending.amount;
    }

    std::uint64_t* counters_;
    std::array<Pending, 256> pending_{};
    std::array<Pending, 64> queue_{};
    std::size_t queued_ = 0;
};

}  // namespace spriss
