// Finds given k-mers in packed reads, for the tally and for the filter.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Consecutive positions of one read, whose k-mers have consecutive ranks.
struct Match {
    std::uint64_t position;  // of the first, in the batch
    std::uint32_t rank;      // the least
    std::uint32_t count;
};

class Matcher {
public:
    using Sink = std::function<void(std::span<const Match>)>;

    Matcher() = default;
    Matcher(const Matcher&) = delete;
    Matcher& operator=(const Matcher&) = delete;
    virtual ~Matcher() = default;

    // For any thread. Each position that holds one of the k-mers is in one match. They come in any order.
    virtual void match(const PackedBatch& batch, const Sink& sink) const = 0;
    // The rank of each k-mer, indexed by its place in the list. If the list follows sequences, rank and place
    // are equal.
    [[nodiscard]] virtual std::span<const std::uint32_t> ranks() const = 0;
};

// The k-mers must be distinct, and outlive it. It may use what `tally_bytes` leaves of the tables' budget.
std::unique_ptr<Matcher> make_matcher(KmerShape shape, const KmerList& kmers, std::uint32_t bags,
                                      Workspace& workspace);

}  // namespace spriss
