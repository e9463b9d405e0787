#include "host/system/workers.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <numeric>
#include <optional>

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>
#include <tbb/version.h>

#include "spriss/options.hpp"

#ifdef SPRISS_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#endif

namespace spriss {
namespace {

// ThreadSanitizer cannot see into the system's oneTBB. So this file is built without it, and tells it of
// each ordering that oneTBB promises. It still sees locks, so those are taken inside `Region::run`.
#ifdef SPRISS_THREAD_SANITIZER
void happens_after(void* token) { __tsan_acquire(token); }
void happens_before(void* token) { __tsan_release(token); }
#else
void happens_after(void* /*token*/) {}
void happens_before(void* /*token*/) {}
#endif

// One parallel call. oneTBB's own cancellation is not used: it would end nested calls without an exception,
// as if they had finished.
class Region {
public:
    Region() { happens_before(&failed_); }

    template <class Body>
    void run(Body body) {
        if (failed_) return;
        happens_after(&failed_);
        try {
            body();
        } catch (...) {
            if (!failed_.exchange(true)) error_ = std::current_exception();
        }
        happens_before(&error_);
    }

    void join() {
        happens_after(&error_);
        if (error_) std::rethrow_exception(error_);
    }

private:
    std::atomic<bool> failed_ = false;
    std::exception_ptr error_;
};

std::int64_t nanoseconds() {
    return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

// Last in, first out: the slot that was just used is still in the cache.
class FreeSlots {
public:
    explicit FreeSlots(std::size_t count) : free_(count) { std::iota(free_.rbegin(), free_.rend(), 0); }

    std::size_t take() {
        const std::scoped_lock lock(mutex_);
        const std::size_t slot = free_.back();
        free_.pop_back();
        return slot;
    }
    void give(std::size_t slot) {
        const std::scoped_lock lock(mutex_);
        free_.push_back(slot);
    }

private:
    std::mutex mutex_;
    std::vector<std::size_t> free_;
};

}  // namespace

struct Workers::Arena {
    explicit Arena(unsigned count) : size(count) {}

    // `Region` keeps exceptions from reaching here.
    template <class Body>
    void execute(Body body) {
        enter().execute(body);
        leave();
    }

    tbb::task_arena& enter() {
        const std::scoped_lock lock(mutex);
        if (depth++ == 0) serial += nanoseconds();
        if (!threads) threads.emplace(size);
        return threads->arena;
    }
    void leave() {
        const std::scoped_lock lock(mutex);
        if (--depth > 0) return;
        serial -= nanoseconds();
        if (resting) threads.reset();
    }

    // oneTBB keeps its threads for as long as one of these lives.
    struct Threads {
        explicit Threads(unsigned count) : arena(static_cast<int>(count)) {
            if (static_cast<int>(count) > tbb::info::default_concurrency())
                oversubscription.emplace(tbb::global_control::max_allowed_parallelism, count);
        }

        std::optional<tbb::global_control> oversubscription;
        tbb::task_arena arena;
    };

    unsigned size;
    std::mutex mutex;
    int depth = 0;
    bool resting = false;
    std::optional<Threads> threads;
    // Serial time in nanoseconds. While `depth` is 0 an interval is open, and the current time must be added
    // to get the total.
    std::atomic<std::int64_t> serial = -nanoseconds();
};

Workers::Workers(unsigned count) : count_(count), arena_(std::make_unique<Arena>(count)) {}
Workers::~Workers() = default;

void Workers::rest() const {
    const std::scoped_lock lock(arena_->mutex);
    arena_->resting = true;
    if (arena_->depth == 0) arena_->threads.reset();
}

// Before oneTBB 2021.6 there is no way to wait for its workers to end. They end by themselves soon after the
// last thread that used them.
void release_threads() {
#if TBB_INTERFACE_VERSION >= 12060
    tbb::task_scheduler_handle scheduler{tbb::attach{}};
    tbb::finalize(scheduler, std::nothrow);
#endif
}

double Workers::serial_seconds() const { return 1e-9 * static_cast<double>(arena_->serial + nanoseconds()); }

std::size_t Workers::current() {
    return static_cast<std::size_t>(tbb::this_task_arena::current_thread_index());
}

void Workers::for_each(std::size_t size, const std::function<void(std::size_t)>& body) const {
    Region region;
    std::atomic<std::size_t> next = 0;
    const auto drain = [&] {
        for (std::size_t index = next++; index < size; index = next++) region.run([&] { body(index); });
    };
    arena_->execute([&] {
        tbb::task_group group;
        for (std::size_t helper = 1; helper < std::min<std::size_t>(size, count_); ++helper) group.run(drain);
        group.run_and_wait(drain);
    });
    region.join();
}

void Workers::pipeline(std::size_t slots, const std::function<bool(std::size_t)>& produce,
                       const std::vector<Stage>& stages) const {
    Region region;
    FreeSlots free_slots(slots);
    std::vector<char> slot_tokens(slots);
    std::vector<char> stage_tokens(stages.size() + 1);
    const auto step = [&](std::size_t slot, char* stage_token, const auto& body) {
        region.run([&] {
            happens_after(&slot_tokens[slot]);
            happens_after(stage_token);
            const std::int64_t start = nanoseconds();
            body();
            if (stage_token != &slot_tokens[slot]) arena_->serial += nanoseconds() - start;
            happens_before(stage_token);
            happens_before(&slot_tokens[slot]);
        });
    };

    auto chain =
        tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, [&](tbb::flow_control& flow) {
            std::size_t slot = 0;
            region.run([&] { slot = free_slots.take(); });
            bool filled = false;
            step(slot, &stage_tokens.back(), [&] { filled = produce(slot); });
            if (!filled) flow.stop();
            return slot;
        });
    for (std::size_t i = 0; i < stages.size(); ++i) {
        const auto mode = stages[i].in_order ? tbb::filter_mode::serial_in_order : tbb::filter_mode::parallel;
        chain = chain & tbb::make_filter<std::size_t, std::size_t>(mode, [&, i](std::size_t slot) {
                    char* token = stages[i].in_order ? &stage_tokens[i] : &slot_tokens[slot];
                    step(slot, token, [&] { stages[i].run(slot); });
                    return slot;
                });
    }
    const auto recycle = tbb::make_filter<std::size_t, void>(
        tbb::filter_mode::parallel, [&](std::size_t slot) { region.run([&] { free_slots.give(slot); }); });
    arena_->execute([&] { tbb::parallel_pipeline(slots, chain & recycle); });
    region.join();
}

}  // namespace spriss
