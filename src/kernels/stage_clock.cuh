#pragma once

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "kernels/runtime.cuh"

namespace spriss::gpu {

// `upload` includes the kernels that take the reads as they arrive.
enum class Stage : std::uint8_t { upload, merge, extract, sort, reduce, estimate, download };

// Times stages on the GPU's own clock, so that the host need not wait between them.
class StageClock {
public:
    explicit StageClock(const Stream& stream) : stream_(stream) { end(Stage::upload); }

    // The stage is what has been queued since the last call, and any time that the GPU stood idle.
    void end(Stage stage) { stream_.record(marks_.emplace_back(stage, Event(cudaEventDefault)).second); }

    // Waits for the stages that have been ended, and adds up their times.
    void add_up() {
        marks_.back().second.wait();
        for (; marks_.size() > 1; marks_.pop_front()) {
            float milliseconds = 0;
            SPRISS_CHECK(cudaEventElapsedTime(&milliseconds, marks_[0].second.get(), marks_[1].second.get()));
            seconds_[static_cast<std::size_t>(marks_[1].first)].second += 1e-3 * milliseconds;
        }
    }

    const std::vector<std::pair<std::string, double>>& seconds() {
        add_up();
        return seconds_;
    }

private:
    const Stream& stream_;
    std::deque<std::pair<Stage, Event>> marks_;
    std::vector<std::pair<std::string, double>> seconds_{{"upload", 0},  {"merge", 0},  {"extract", 0},
                                                         {"sort", 0},    {"reduce", 0}, {"estimate", 0},
                                                         {"download", 0}};
};

}  // namespace spriss::gpu
