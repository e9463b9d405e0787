#include "host/sampling/draws.hpp"

#include <cmath>
#include <mutex>
#include <numeric>

#include "host/reads/read_block.hpp"

namespace spriss {
namespace {

struct TimeWindow {
    std::uint64_t earlier = 0;      // arrivals before it
    std::vector<Arrival> arrivals;  // in order
};

// The arrivals with marks in [floor, ceiling).
TimeWindow collect(const Arrivals& arrivals, std::span<const std::uint64_t> units, bool replace,
                   double ceiling, double floor, Workspace& workspace) {
    constexpr std::uint64_t kTaskUnits = 1 << 17;
    std::vector<std::pair<std::uint64_t, std::uint64_t>> tasks;
    for (std::uint64_t file = 0; file < units.size(); ++file) {
        for (std::uint64_t record = 0; record < units[file]; record += kTaskUnits) {
            tasks.emplace_back(file << kRecordBits | record, std::min(kTaskUnits, units[file] - record));
        }
    }
    TimeWindow window;
    std::mutex mutex;
    workspace.workers.for_each(tasks.size(), [&](std::size_t task) {
        workspace.check_cancelled();
        TimeWindow part;
        arrivals.each_first(tasks[task].first, tasks[task].second, floor, [&](std::span<Arrival> active) {
            while (!active.empty()) {
                for (const Arrival& arrival : active) {
                    if (arrival.mark >= ceiling) {
                        ++part.earlier;
                    } else {
                        part.arrivals.push_back(arrival);
                    }
                }
                if (!replace) return;
                arrivals.advance(active);
                std::size_t size = 0;
                for (const Arrival arrival : active) {
                    active[size] = arrival;
                    size += arrival.mark >= floor ? 1 : 0;
                }
                active = active.first(size);
            }
        });
        const std::scoped_lock lock(mutex);
        window.earlier += part.earlier;
        window.arrivals.insert(window.arrivals.end(), part.arrivals.begin(), part.arrivals.end());
    });
    std::sort(window.arrivals.begin(), window.arrivals.end());
    return window;
}

}  // namespace

Draws::Draws(const Summary& plan, std::span<const std::uint64_t> units, Workspace& workspace)
    : arrivals_(plan.seed), replace_(!plan.skimmed) {
    const bool real_bags = plan.estimator == Estimator::bags && plan.mode == Mode::sampled;
    const std::uint64_t stride = real_bags ? plan.bag_size : plan.sampled_reads;
    workspace.budget.require_tables(plan.sampled_reads / stride * 4 * sizeof(Arrival), "this number of bags");

    // With n units, the r-th arrival comes at about time (r ± √r)/n. So the last arrival of each bag is found
    // by sorting only the arrivals near that time.
    const auto all_units = static_cast<double>(std::accumulate(units.begin(), units.end(), std::uint64_t{0}));
    const auto mark_at = [&](double rank) {
        if (rank <= 0) return 2.0;
        return replace_ ? std::exp(-rank / all_units) : 1 - rank / all_units;
    };
    const double window_limit = static_cast<double>(workspace.budget.tables) / (8 * sizeof(Arrival));
    double deviations = 6;
    for (std::uint64_t rank = stride; rank <= plan.sampled_reads;) {
        const double margin = deviations * (std::sqrt(static_cast<double>(plan.sampled_reads)) + 1);
        const double from = static_cast<double>(rank) - margin;
        const double to =
            std::min(static_cast<double>(rank) + window_limit, static_cast<double>(plan.sampled_reads)) +
            margin;
        const TimeWindow window = collect(arrivals_, units, replace_, mark_at(from), mark_at(to), workspace);
        const std::uint64_t wanted = rank;
        for (; rank <= plan.sampled_reads && rank > window.earlier &&
               rank - window.earlier <= window.arrivals.size();
             rank += stride) {
            bag_ends_.push_back(window.arrivals[rank - window.earlier - 1]);
        }
        if (rank == wanted) deviations *= 2;
    }
}

// A round finds the next arrival of every unit whose last one was drawn.
std::vector<Draws::Draw> Draws::of(std::span<const std::uint64_t> units) const {
    std::vector<Arrival> active(units.size());
    std::ranges::transform(units, active.begin(), Arrivals::start);
    std::vector<std::uint32_t> indices(units.size());
    std::iota(indices.begin(), indices.end(), 0);
    std::vector<Draw> draws;
    draws.reserve(2 * units.size());
    const Arrival last = bag_ends_.back();
    for (std::uint32_t round = 0; !active.empty() && (replace_ || round == 0); ++round) {
        arrivals_.advance(active);
        std::size_t size = 0;
        for (std::size_t i = 0; i < active.size(); ++i) {
            active[size] = active[i];
            indices[size] = indices[i];
            // Marks are all but never equal, so the one branch here can be predicted.
            const bool tied = active[i].mark == last.mark;
            size += (tied ? active[i].id <= last.id : active[i].mark > last.mark) ? 1U : 0U;
        }
        active.resize(size);
        for (std::size_t i = 0; i < size; ++i) draws.push_back({indices[i], round, bag_of(active[i])});
    }
    return draws;
}

}  // namespace spriss
