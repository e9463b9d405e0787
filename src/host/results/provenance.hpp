// How a result came about, and so what it lacks. It is saved with the result, and follows it through combine.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "spriss/summary.hpp"

namespace spriss {

// The ways in which rows can fall short of all k-mers with their true counts. The defaults mean none.
struct Gaps {
    std::uint64_t min_count = 1;  // k-mers with lower counts were left out
    std::uint64_t max_count = 0;  // and those with higher counts
    std::uint64_t top = 0;        // --top
    double distinct = 0;          // --distinct
    bool low_complexity = false;  // --drop-low-complexity
    std::uint64_t capped_at = 0;  // higher counts were stored as this one; 1 in a set of k-mers
    bool only = false;            // --only

    bool operator==(const Gaps&) const = default;
    [[nodiscard]] bool any() const { return *this != Gaps(); }

    // Afterwards these cover all that either lacked.
    void add(const Gaps& more);
};

struct Provenance {
    // The least certain of the counts that went into it. If that is `sampled`, it rests on estimates.
    Mode mode = Mode::exact;
    // Whether its counts are those of one dataset whose size is known, so that they give frequencies.
    bool has_frequencies = true;
    // What was left out of the result itself. That does not make any other row wrong.
    Gaps gaps;
    // What inputs of combine lacked, at any step, where that could change the answer. A k-mer that an input
    // lacks is taken as absent, so any row may then be missing, be there wrongly, or have a wrong count.
    Gaps input_gaps;
    // Release 0.2.0 did not save `input_gaps`, so the inputs of its combinations may have lacked anything.
    bool inputs_unrecorded = false;

    bool operator==(const Provenance&) const = default;
};

// What a summary implies. That is the whole truth for a count of reads. For a file that an earlier release
// combined or converted, it is the least favourable case that fits.
Provenance implied_provenance(const Summary& summary);

// Sets the fields of the summary that are the public view of a provenance.
void publish(const Provenance& provenance, Summary& summary);

// Objects of "it lacks", as in "the k-mers that occur fewer than 200 times".
std::vector<std::string> each_described(const Gaps& gaps);
// All of those in one phrase.
std::string describe(const Gaps& gaps);

// Why the result is not simply the k-mers that reach its threshold. Empty if it is.
std::string describe_distortion(const Provenance& provenance);
// The same as a warning about a file.
std::string distortion_warning(const std::string& path, const Provenance& provenance);

}  // namespace spriss
