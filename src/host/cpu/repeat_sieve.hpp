#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "host/cpu/super_kmer.hpp"

namespace spriss {

// Finds the super-k-mers whose k-mers all occur only once, as most long k-mers of noisy reads do, without
// building any k-mer. A k-mer's key comes from the 32 bases at each of its ends. One Bloom filter holds the
// keys that were seen once, and another those seen twice.
template <class Word>
class RepeatSieve {
public:
    using Run = SuperKmer<Word>;

    explicit RepeatSieve(unsigned k) : k_(k) {}

    // Moves the runs that may hold a repeated k-mer to the front, and returns them. `dropped` gains the
    // others' k-mers.
    std::span<Run> keep_repeated(std::span<Run> runs, std::uint64_t& dropped) {
        cells_.assign(std::clamp<std::size_t>(std::bit_ceil(8 * runs.size()), 2, kMostCells), {});
        for (const Run& run : runs) {
            each_key(run, [](Cell& cell, std::uint64_t bits) {
                cell.twice |= bits & (0 - std::uint64_t{(cell.once & bits) == bits});
                cell.once |= bits;
            });
        }
        std::size_t kept = 0;
        for (const Run& run : runs) {
            bool repeated = false;
            each_key(run,
                     [&](const Cell& cell, std::uint64_t bits) { repeated |= (cell.twice & bits) == bits; });
            if (repeated) runs[kept++] = run;
            if (!repeated) dropped += run.length();
        }
        return runs.first(kept);
    }

private:
    static constexpr std::size_t kMostCells = 1 << 14;

    struct Cell {
        std::uint64_t once = 0;
        std::uint64_t twice = 0;
    };

    // Visits the filter cell and bits of each k-mer. `head` is the k-mer's first 32 bases, and `tail` is the
    // reverse complement of its last 32. On the other strand the two are swapped, so their sum is a key for
    // both strands.
    template <class Visit>
    void each_key(const Run& run, Visit visit) {
        Cell* const cells = cells_.data();
        const int shift = 64 - std::countr_zero(cells_.size());
        std::uint64_t head = run.words[0];
        std::uint64_t tail = ~detail::reverse_bases(detail::window_at<NarrowWord>(run.words, k_ - 32));
        for (unsigned done = 0; done < run.length(); done += 32) {
            auto after_head = detail::window_at<NarrowWord>(run.words, 32 + done);
            auto after_tail = ~window_near_end(run, k_ + done);
            for (unsigned left = std::min(32U, run.length() - done); left > 0; --left) {
                const std::uint64_t sum = head + tail;
                const std::uint64_t hash = (sum ^ sum >> 32) * 0x9e3779b97f4a7c15;
                visit(cells[hash >> shift], kPatterns[hash >> 36 & (kPatterns.size() - 1)]);
                head = head >> 2 | after_head << 62;
                tail = tail << 2 | (after_tail & 3);
                after_head >>= 2;
                after_tail >>= 2;
            }
        }
    }

    // As `window_at`, but it never reads past the end of the super-k-mer.
    static std::uint64_t window_near_end(const Run& run, unsigned position) {
        if (position / 32 + 1 < Run::kWords) return detail::window_at<NarrowWord>(run.words, position);
        return run.words[Run::kWords - 1] >> 2 * (position % 32);
    }

    // The bit patterns that a key can set in a filter cell. Each has up to five bits.
    static constexpr auto kPatterns = [] {
        std::array<std::uint64_t, 2048> patterns{};
        std::uint64_t state = 1;
        for (std::uint64_t& pattern : patterns) {
            for (int bit = 0; bit < 5; ++bit)
                pattern |= std::uint64_t{1} << ((state = state * 0xd1342543de82ef95 + 1) >> 58);
        }
        return patterns;
    }();

    unsigned k_;
    std::vector<Cell> cells_;
};

}  // namespace spriss
