// A quick look at what a window holds: a share of its k-mers, chosen by their content.
#pragma once

#include <compare>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/reads/read_block.hpp"

namespace spriss {

struct Sighting {
    std::uint64_t hash;  // of the k-mer's first bases: at most 32, and an even number from k = 4 on
    std::uint32_t window;
    std::uint32_t read;

    auto operator<=>(const Sighting&) const = default;
};

// Removes the leading sightings that agree with the first in a field, and returns them.
template <class Field>
std::span<const Sighting> take_alike(std::span<const Sighting>& rest, Field field) {
    std::size_t size = 1;
    while (size < rest.size() && rest[size].*field == rest[0].*field) ++size;
    const std::span<const Sighting> alike = rest.first(size);
    rest = rest.subspan(size);
    return alike;
}

// Returns, sorted, the sightings of every k-mer that was seen at least `count` times. Hash collisions let a
// few rarer k-mers through.
std::vector<Sighting> sort_common(std::initializer_list<std::span<const Sighting>> lists, double count);

class WindowSightings {
public:
    // A k-mer is common in a window if so many of its reads hold it.
    static constexpr std::size_t kCommonReads = 8;

    struct Common {
        std::uint64_t hash;
        std::size_t count;
        std::size_t reads;
    };

    void look(const ReadBlock& block, std::uint64_t window, unsigned k, std::uint64_t seed);

    std::size_t reads = 0;
    std::vector<Sighting> anchored;  // the k-mers with a palindrome of four bases in their middle
    std::vector<Sighting> firsts;    // the first k-mer of each read, if it is not among those
    std::vector<Common> common;      // of both kinds

private:
    void find_common();

    PackedBatch batch_;
};

}  // namespace spriss
