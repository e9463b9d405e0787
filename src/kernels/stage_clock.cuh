#pragma once

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "kernels/runtime.cuh"

namespace spriss::gpu {

// Times stages on the card's own clock, so that the host need not wait between them.
class StageClock {
public:
    explicit StageClock(const Stream& stream) : stream_(stream) { end(""); }

    // The stage is what has been queued since the last call, and any time that the card stood idle.
    void end(const char* stage) {
        stream_.record(marks_.emplace_back(stage, Event(cudaEventDefault)).second);
    }

    // Waits for the stages that have been ended, and adds their times.
    void add_to(std::vector<std::pair<std::string, double>>& seconds) {
        marks_.back().second.wait();
        for (; marks_.size() > 1; marks_.pop_front()) {
            const char* stage = marks_[1].first;
            float milliseconds = 0;
            SPRISS_CHECK(cudaEventElapsedTime(&milliseconds, marks_[0].second.get(), marks_[1].second.get()));
            auto entry = std::find_if(seconds.begin(), seconds.end(),
                                      [&](const auto& one) { return one.first == stage; });
            if (entry == seconds.end()) entry = seconds.emplace(entry, stage, 0);
            entry->second += 1e-3 * milliseconds;
        }
    }

private:
    const Stream& stream_;
    std::deque<std::pair<const char*, Event>> marks_;
};

}  // namespace spriss::gpu
