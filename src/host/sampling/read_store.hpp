#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/reads/read_block.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Packed reads, each with the number of its unit.
struct NumberedBatch {
    struct Entry {
        std::uint64_t unit;
        std::uint32_t cells;
        std::uint32_t kmers;
    };

    PackedBatch batch;
    std::vector<Entry> entries;  // empty in a store that keeps no numbers
};

// Appends the read that starts at `cell` of `from`.
void copy_read(PackedBatch& from, std::size_t cell, const NumberedBatch::Entry& entry, PackedBatch& to);

// Packed reads in pages, in no particular order. As PackedReads, it gives each read once.
class ReadStore final : public PackedReads {
public:
    // Its pages go to disk once the workspace holds `memory_limit` bytes of pages.
    ReadStore(Workspace& workspace, unsigned k, bool numbered,
              std::uint64_t memory_limit = PageStore::kNoLimit)
        : workspace_(workspace),
          k_(k),
          numbered_(numbered),
          memory_limit_(memory_limit),
          open_(workspace.workers) {}

    // These five are called from the workers. `floor` is a mark below which no read is being added.
    template <class UnitOf>
    void add(std::span<const Read> reads, UnitOf unit_of, double floor) {
        for (std::size_t done = 0; done < reads.size();) {
            NumberedBatch& open = room(floor).reads;
            const std::size_t end = done + pack_reads(reads.subspan(done), k_, kFullCells, open.batch);
            for (; numbered_ && done < end; ++done) {
                const Read& read = reads[done];
                if (read.kmers > 0)
                    open.entries.push_back(
                        {unit_of(done), static_cast<std::uint32_t>(cells_for(read.length)), read.kmers});
            }
            done = end;
        }
    }
    void add_all(const ReadBlock& block);
    // For a store that keeps no numbers.
    void add_batch(const PackedBatch& batch) { put(batch, {}, 0); }
    // Visits a stored batch that no such call has visited, if there is one. Not for a store that is pruned.
    bool visit_next(const Visitor& visitor);
    // Drops the reads that fail `keep` from batches whose floor is below `stale`, oldest first.
    void prune(double stale, double floor, const std::function<bool(std::uint64_t unit)>& keep);

    // The stage that a pass reports.
    void set_stage(std::string_view stage) { stage_ = stage; }

    // After this, a pass that would free the pages as it goes, such as `drain`, keeps them.
    void keep_for_more_passes() { lasting_ = true; }

    // Call once, after the last read is added.
    void seal();

    // The size of the reads that have been put in pages so far. Those still in open batches are not counted.
    [[nodiscard]] std::uint64_t bytes() const { return bytes_; }
    [[nodiscard]] std::uint64_t expected_kmers() const override;
    void for_each(const Visitor& visitor) override;
    void drain(const Visitor& visitor) override;
    void visit(bool release, const std::function<void(NumberedBatch&)>& visitor);

private:
    // A batch is closed a little before it fills its pages. Otherwise its last read would spill into new
    // pages that stay almost empty.
    static constexpr std::size_t kFullCells = kBatchCells - 64;

    struct Stored {
        Blob bases;
        Blob starts;
        Blob entries;
        std::uint64_t kmers;
        double floor;

        void load(NumberedBatch& into) const;
    };
    struct Open {
        NumberedBatch reads;
        double floor = 0;
        NumberedBatch spare;
    };

    // Makes room in the calling thread's open batch.
    Open& room(double floor);
    void flush(Open& open);
    void put(const PackedBatch& batch, std::span<const NumberedBatch::Entry> entries, double floor);

    Workspace& workspace_;
    unsigned k_;
    bool numbered_;
    bool lasting_ = false;
    std::string_view stage_ = "extracting";
    std::uint64_t memory_limit_;
    std::atomic<std::uint64_t> bytes_ = 0;
    PerWorker<Open> open_;
    std::mutex mutex_;
    std::deque<Stored> stored_;
    std::size_t visited_ = 0;  // by `visit_next`
};

}  // namespace spriss
