#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/kmers/hash_filter.hpp"
#include "host/kmers/hash_index.hpp"

namespace spriss {

// Numbers the k-mers of sequences in the order in which they first appear. Unlike sorting, that keeps
// overlapping k-mers side by side. It is for one thread, and takes less memory than a tally of them will.
class DistinctKmers {
public:
    // It grows past `expected` if it must.
    DistinctKmers(KmerShape shape, std::uint64_t expected);

    // What `add` found for its k-mers.
    struct Numbers {
        std::vector<std::uint32_t> added;  // numbers of the k-mers taken, new or not, in order
        // The numbers of the k-mers that were not taken, but were present when `watch` was called.
        std::vector<std::uint32_t> watched;
    };

    // Numbers a share of the k-mers, which may come on either strand: those whose hash lies in the lowest
    // 1/`one_in` of its range.
    const Numbers& add(const KmerList& kmers, std::uint64_t one_in = 1);
    void watch();

    [[nodiscard]] std::uint64_t size() const { return kmers_.size(); }
    // The memory that a tally of these k-mers would need.
    [[nodiscard]] std::uint64_t bytes_to_tally() const {
        return tally_bytes_in_order(shape_.k, size(), stretches_);
    }
    KmerList take() && { return std::move(kmers_); }

private:
    template <class Word>
    void add_words(const KmerList& kmers, std::uint64_t one_in);
    void grow(std::uint64_t capacity);

    KmerShape shape_;
    KmerList kmers_;
    OwnedKmer last_;  // the newest, on the strand on which it came
    std::uint64_t stretches_ = 0;
    std::uint64_t capacity_ = 0;
    HashIndex index_{0};
    std::optional<HashFilter> watched_;
    Numbers numbers_;
};

}  // namespace spriss
