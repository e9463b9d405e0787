// Each unit has a rate-1 Poisson process. The earliest N arrivals over all units are N independent uniform
// draws with replacement, whatever order the units are met in.
//
// A time τ is kept as its mark e^(−τ), a running product of uniforms: a higher mark is earlier. Products are
// the same on every platform, which logarithms are not.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "host/kmers/philox.hpp"

namespace spriss {

struct Arrival {
    double mark = 0;
    std::uint64_t id = 0;  // unit << 8 | its place among the unit's arrivals; breaks ties

    [[nodiscard]] std::uint64_t unit() const { return id >> 8; }
    // Orders arrivals by time, earliest first.
    bool operator<(const Arrival& other) const {
        return mark > other.mark || (mark == other.mark && id < other.id);
    }
};

class Arrivals {
public:
    // The key differs from the estimator's, so that the two are independent.
    explicit Arrivals(std::uint64_t seed) : key_(seed ^ 0x9e3779b97f4a7c15) {}

    [[nodiscard]] Arrival first(std::uint64_t unit) const { return {uniform(unit, 0), unit << 8}; }

    // Times stay below about 2, so a unit's 256th arrival is never reached.
    [[nodiscard]] Arrival after(const Arrival& arrival) const {
        return {arrival.mark * uniform(arrival.unit(), (arrival.id & 0xff) + 1), arrival.id + 1};
    }

    // A placeholder at time 0, which `advance` turns into the unit's first arrival.
    static Arrival start(std::uint64_t unit) { return {1, (unit << 8) - 1}; }
    // Replaces each by the one after it.
    void advance(std::span<Arrival> arrivals) const;

    // Visits, in order and some at a time, the first arrivals of `count` consecutive units whose mark is at
    // least `floor`.
    template <class Visit>
    void each_first(std::uint64_t first_unit, std::uint64_t count, double floor, Visit visit) const {
        std::array<Arrival, kBatchUnits> kept;
        for (std::uint64_t done = 0; done < count; done += kBatchUnits) {
            const std::size_t size =
                take_first(first_unit + done, std::min(kBatchUnits, count - done), floor, kept.data());
            visit(std::span(kept).first(size));
        }
    }

    static constexpr std::uint64_t kBatchUnits = 2 * PhiloxBatch::kSize - 1;

private:
    std::size_t take_first(std::uint64_t first_unit, std::uint64_t count, double floor, Arrival* out) const;

    // In (0, 1].
    static double to_uniform(std::uint64_t bits) {
        return static_cast<double>(static_cast<std::int64_t>(bits >> 11) + 1) * 0x1p-53;
    }
    // Units 2i and 2i + 1 share one Philox block of 128 random bits, and take 64 bits each.
    [[nodiscard]] detail::PhiloxBlock block(std::uint64_t unit, std::uint64_t place) const {
        return HostPhilox::generate({unit >> 1, place}, key_);
    }
    [[nodiscard]] double uniform(std::uint64_t unit, std::uint64_t place) const {
        const detail::PhiloxBlock bits = block(unit, place);
        return to_uniform((unit & 1) == 0 ? bits.low : bits.high);
    }

    std::uint64_t key_;
};

}  // namespace spriss
