#pragma once

#include <atomic>
#include <cstdint>

#include "host/kmers/words.hpp"
#include "host/system/memory.hpp"

namespace spriss {

// A Bloom filter that keeps each hash's bits in one 64-bit element. It is small enough to stay cached, and
// rejects all but about 5% of the hashes that were never inserted. Any number of threads may insert, and
// afterwards any number may query.
class HashFilter {
public:
    static constexpr std::size_t kBytesPerHash = 1;

    explicit HashFilter(std::size_t hashes) : words_(hashes * kBytesPerHash / 8 + 1) {}

    void insert(std::uint64_t hash) const { std::atomic_ref(word(hash)) |= bits(hash); }
    [[gnu::always_inline]] void prefetch(std::uint64_t hash) const { __builtin_prefetch(&word(hash)); }
    [[nodiscard]] bool may_hold(std::uint64_t hash) const { return (~word(hash) & bits(hash)) == 0; }

private:
    static std::uint64_t bits(std::uint64_t hash) {
        return std::uint64_t{1} << (hash >> 22) % 64 | std::uint64_t{1} << (hash >> 28) % 64;
    }
    [[nodiscard]] std::uint64_t& word(std::uint64_t hash) const {
        return words_[detail::high_half(WideWord{hash} * words_.size())];
    }

    Array<std::uint64_t> words_;
};

}  // namespace spriss
