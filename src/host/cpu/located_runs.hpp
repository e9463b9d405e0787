#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "host/cpu/super_kmer.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Super-k-mers, kept as their places in the reads' bases. That takes under a third of the memory, which also
// saves time, because fresh pages are slow to get from the operating system. They are copied out in rounds.
// Each round has its own share of the minimizers, so it can be counted by itself, in the pages that the round
// before freed.
template <class Word>
class LocatedRuns {
public:
    static constexpr unsigned kRoundBits = 3;
    static constexpr unsigned kRounds = 1 << kRoundBits;

    // It drains the reads.
    LocatedRuns(PackedReads& reads, RunShape shape, Workspace& workspace);
    ~LocatedRuns();

    [[nodiscard]] std::uint64_t kmers() const { return kmers_; }

    // Visits, from the workers, the super-k-mers whose minimizer hash has `round` as its top kRoundBits bits,
    // and then frees their places. The rounds must be taken in order.
    void take_round(unsigned round, const TileVisitor<Word>& visit);

private:
    using Place = RunPlace<Word>;

    // `bases` has the bases of consecutive tiles, and each of its pages can be read without the next. Each of
    // `rounds` has, for each tile, the number of its places in that round and then those places.
    struct Segment {
        Blob bases;
        std::vector<Blob> rounds;
    };
    struct Open;
    struct Taker;

    void add(const PackedBatch& batch, Open& open);
    void close(Open& open);
    void take(const Blob& bases, const Blob& places, const TileVisitor<Word>& visit);

    RunShape shape_;
    Workspace& workspace_;
    PerWorker<Taker> takers_;
    std::mutex mutex_;
    std::vector<Segment> segments_;
    std::atomic<std::uint64_t> kmers_ = 0;
};

}  // namespace spriss
