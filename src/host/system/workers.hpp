#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

namespace spriss {

// The threads of one run, and the only place that knows oneTBB. The first exception ends the call that
// started the work, and is rethrown from it.
class Workers {
public:
    struct Stage {
        bool in_order;  // one item at a time, in the order that they were produced
        std::function<void(std::size_t slot)> run;
    };

    explicit Workers(unsigned count);
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;
    ~Workers();

    [[nodiscard]] unsigned count() const { return count_; }

    // Calls `body` in parallel for each index below `size`. The calls start in ascending order.
    void for_each(std::size_t size, const std::function<void(std::size_t index)>& body) const;

    // `produce` fills slots, one at a time, until it returns false. Each then passes through the stages.
    void pipeline(std::size_t slots, const std::function<bool(std::size_t slot)>& produce,
                  const std::vector<Stage>& stages) const;

    // From now on the threads are held only during a call, so that `release_threads` can end them.
    void rest() const;

    // So far: the time outside `for_each` and `pipeline`, and in the stages that take one item at a time.
    [[nodiscard]] double serial_seconds() const;

    // The calling thread's index, which is below `count()`. Valid only inside `for_each` and `pipeline`.
    static std::size_t current();

private:
    struct Arena;
    unsigned count_;
    std::unique_ptr<Arena> arena_;
};

// One T a thread, made on first use. Do not hold one across a nested parallel call.
template <class T>
class PerWorker {
public:
    explicit PerWorker(const Workers& workers) : items_(workers.count()) {}

    template <class... Arguments>
    T& local(Arguments&&... arguments) {
        std::unique_ptr<T>& item = items_[Workers::current()];
        if (!item) item = std::make_unique<T>(std::forward<Arguments>(arguments)...);
        return *item;
    }

    template <class Visit>
    void each(Visit visit) {
        for (const std::unique_ptr<T>& item : items_) {
            if (item) visit(*item);
        }
    }

    // Visits and destroys them, in parallel.
    template <class Visit>
    void finish(const Workers& workers, Visit visit) {
        workers.for_each(items_.size(), [&](std::size_t index) {
            if (items_[index]) visit(*items_[index]);
            items_[index].reset();
        });
    }

private:
    std::vector<std::unique_ptr<T>> items_;
};

}  // namespace spriss
