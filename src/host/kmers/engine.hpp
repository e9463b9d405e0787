// The interface that the CPU and CUDA engines implement. Both give the same numbers.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/kmers/row_spool.hpp"
#include "shared/estimator.hpp"
#include "spriss/error.hpp"

namespace spriss {

struct KmerShape {
    unsigned k = 0;
    bool canonical = true;
};

// Which counted k-mers are kept: see detail::PassRule.
struct Selection {
    std::uint64_t min_count = 1;
    std::vector<std::uint32_t> chances;
    std::uint64_t seed = 0;
    unsigned screened_k = 0;

    [[nodiscard]] detail::PassRule rule() const {
        return {seed, min_count, chances.data(), chances.size(), screened_k};
    }
};

// How many distinct k-mers have each count that occurs.
using Histogram = std::map<std::uint64_t, std::uint64_t>;

struct CountReport {
    std::uint64_t kmers = 0;  // positions counted
    Histogram histogram;      // of all k-mers but the dropped, selected or not, if it was asked for
    std::vector<std::pair<std::string, double>> seconds;

    // Element i is for a count of i + 1.
    void add_to_histogram(std::span<const std::uint64_t> rows) {
        for (std::size_t row = 0; row < rows.size(); ++row) {
            if (rows[row] != 0) histogram[row + 1] += rows[row];
        }
    }
};

// The engine failed, and not the input or the disk. So another engine may succeed.
class EngineFault : public Error {
public:
    enum class Kind : std::uint8_t { absent, unsuited, out_of_memory, failed };

    EngineFault(Kind kind, const std::string& message) : Error(message), kind_(kind) {}

    [[nodiscard]] Kind kind() const { return kind_; }

private:
    Kind kind_;
};

class HashSample;

class Engine {
public:
    Engine() = default;
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;
    virtual ~Engine() = default;

    [[nodiscard]] virtual std::string name() const = 0;

    // Counts every k-mer, writes the selected ones to `out`, and seals it. May drain the reads.
    virtual CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                              RowSpool& out) = 0;

    // For each candidate (distinct, and ascending unless they follow sequences), its occurrences; or if
    // `bags` is not 0, how many of the bags 0 to bags - 1 hold it.
    virtual std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                             std::uint32_t bags) = 0;

    // Gives the sample every occurrence of the canonical k-mers that it wants. It reads the reads once.
    virtual void sample(PackedReads& reads, unsigned k, HashSample& sample) = 0;
};

// Host memory that a candidate of a tally may take, in its caller and the engine together.
inline std::uint64_t tally_bytes(unsigned k, std::uint32_t bags) {
    // A long candidate that overlaps no other is a chain by itself, at 12 bytes a cell.
    const std::uint64_t of_long = 96 + std::uint64_t{8} * limbs_for(k) + 12 * cells_for(k);
    return (k <= 32 ? 152 : k <= 64 ? 200 : of_long) + 8 * divide_up(bags, 64);
}

// The same for a whole list of candidates in the order of their sequences, which forms `stretches` stretches
// of overlapping k-mers. Long stretches need far less memory for each k-mer.
inline std::uint64_t tally_bytes_in_order(unsigned k, std::uint64_t kmers, std::uint64_t stretches) {
    return std::min(kmers * tally_bytes(k, 0),
                    kmers * (66 + 8 * limbs_for(k)) + stretches * (300 + 12 * cells_for(k)));
}

// The engines number candidates in 32 bits.
constexpr std::uint64_t kMostTallied = 1 << 30;

[[noreturn]] void throw_miscount(std::string_view engine, std::string_view symptom);

// Throws unless every position that an engine was given ended up in a count.
void check_conservation(std::string_view engine, std::uint64_t counted, std::uint64_t given);

}  // namespace spriss
