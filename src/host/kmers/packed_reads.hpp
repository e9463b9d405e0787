// Reads at two bits a base: what the engines take.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace spriss {

// A cell is a group of this many bases. Every read begins on a cell, so that reads can be copied as whole
// bytes.
constexpr std::size_t kCellBases = 8;

// At least one unused base follows each read, so k-mer starts of two reads are never adjacent.
constexpr std::size_t cells_for(std::size_t bases) { return bases / kCellBases + 1; }

// A batch counts as full at this many cells, so it exceeds them by at most one read.
constexpr std::size_t kBatchCells = std::size_t{1} << 16;

class PackedBatch {
public:
    // Cells that may be read, or overwritten by a wide store, past the last one.
    static constexpr std::size_t kSlack = 96;

    // Two bytes a cell, the first base lowest. Letters that are not bases have arbitrary codes.
    [[nodiscard]] const std::uint64_t* bases() const { return bases_.data(); }
    // One byte a cell: the bit of each base at which a k-mer starts.
    [[nodiscard]] const std::uint8_t* starts() const { return starts_.data(); }
    [[nodiscard]] std::size_t cells() const { return cells_; }

    std::uint8_t* base_bytes(std::size_t cell) {
        return reinterpret_cast<std::uint8_t*>(bases_.data()) + 2 * cell;
    }
    std::uint8_t* start_bytes(std::size_t cell) { return &starts_[cell]; }

    // Adds cells of unspecified content, and returns the first.
    std::size_t extend(std::size_t count) {
        const std::size_t first = cells_;
        cells_ += count;
        if (cells_ + kSlack > starts_.size()) {
            starts_.resize(cells_ + cells_ / 4 + kSlack);
            bases_.resize(starts_.size() / 4 + 1);
        }
        return first;
    }

    void clear() {
        cells_ = 0;
        kmers = 0;
        bags.clear();
    }

    std::uint64_t kmers = 0;          // set bits in `starts`
    std::vector<std::uint32_t> bags;  // for each cell, when a tally asks for bags

private:
    std::vector<std::uint64_t> bases_;
    std::vector<std::uint8_t> starts_;
    std::size_t cells_ = 0;
};

class PackedReads {
public:
    using Visitor = std::function<void(const PackedBatch&)>;

    PackedReads() = default;
    PackedReads(const PackedReads&) = delete;
    PackedReads& operator=(const PackedReads&) = delete;
    virtual ~PackedReads() = default;

    // An estimate, for sizing work.
    [[nodiscard]] virtual std::uint64_t expected_kmers() const = 0;
    // Visits every batch, from the workers, in any order. It can be called again.
    virtual void for_each(const Visitor& visit) = 0;
    // The same for the last time, which lets a source give its memory back as it goes.
    virtual void drain(const Visitor& visit) { for_each(visit); }
};

}  // namespace spriss
