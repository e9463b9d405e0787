#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/reads/read_block.hpp"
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
    ReadStore(Workspace& workspace, PageStore& pages, unsigned k, bool numbered)
        : workspace_(workspace), pages_(pages), k_(k), numbered_(numbered), open_(workspace.workers) {}

    // These three are called from the workers. `floor` is a mark below which no read is being added.
    void add(const Read& read, std::uint64_t unit, double floor);
    void add_all(const ReadBlock& block);
    // Drops the reads that fail `keep` from batches whose floor is below `stale`, oldest first.
    void prune(double stale, double floor, const std::function<bool(std::uint64_t unit)>& keep);

    // Call once, after the last read is added.
    void seal();

    [[nodiscard]] std::uint64_t expected_kmers() const override;
    void for_each(const Visitor& visitor) override;
    void drain(const Visitor& visitor) override;
    void visit(bool release, const std::function<void(NumberedBatch&)>& visitor);

private:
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

    Workspace& workspace_;
    PageStore& pages_;
    unsigned k_;
    bool numbered_;
    PerWorker<Open> open_;
    std::mutex mutex_;
    std::deque<Stored> stored_;
};

}  // namespace spriss
