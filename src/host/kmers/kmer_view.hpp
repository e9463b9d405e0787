// K-mers of any length, for code that is compiled once for all k. Each has as many limbs as the integer type
// that `with_word` chooses for its k.
#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <span>
#include <vector>

#include "host/kmers/words.hpp"
#include "host/system/memory.hpp"

namespace spriss {

// It does not own its limbs. Only k-mers of one k can be compared.
class KmerView {
public:
    KmerView(const std::uint64_t* limbs, unsigned size) : limbs_(limbs), size_(size) {}

    // The lowest first.
    [[nodiscard]] std::span<const std::uint64_t> limbs() const { return {limbs_, size_}; }

    template <class Word>
    [[nodiscard]] Word as() const {
        return load<Word>(limbs_);
    }
    // Calls `body` with the k-mer as an integer of its own width.
    template <class Body>
    [[nodiscard]] auto apply(Body body) const {
        return with_word(32 * size_, [&]<class Word>() { return body(as<Word>()); });
    }

private:
    const std::uint64_t* limbs_;
    unsigned size_;
};

inline std::strong_ordering operator<=>(KmerView one, KmerView other) {
    std::size_t i = one.limbs().size() - 1;
    while (i > 0 && one.limbs()[i] == other.limbs()[i]) --i;
    return one.limbs()[i] <=> other.limbs()[i];
}

inline bool operator==(KmerView one, KmerView other) { return std::is_eq(one <=> other); }

class OwnedKmer {
public:
    // All A.
    explicit OwnedKmer(unsigned k) : size_(limbs_for(k)) {}
    explicit OwnedKmer(KmerView kmer) : size_(static_cast<unsigned>(kmer.limbs().size())) {
        std::ranges::copy(kmer.limbs(), limbs_.begin());
    }

    template <class Word>
    static OwnedKmer of(Word word) {
        OwnedKmer kmer(detail::kWordBits<Word> / 2);
        store(kmer.data(), word);
        return kmer;
    }

    [[nodiscard]] std::uint64_t* data() { return limbs_.data(); }
    [[nodiscard]] KmerView view() const { return {limbs_.data(), size_}; }
    operator KmerView() const { return view(); }  // NOLINT(*-explicit-*): as a string is to its view

private:
    std::array<std::uint64_t, detail::kLimbs<LongestWord>> limbs_{};
    unsigned size_;
};

// A list of k-mers, laid out in memory as an array of the integer type that holds them.
class KmerList {
public:
    explicit KmerList(unsigned k) : stride_(limbs_for(k)) {}

    void reserve(std::size_t size) { limbs_.reserve(size * stride_); }
    void push_back(KmerView kmer) {
        for (const std::uint64_t limb : kmer.limbs()) limbs_.push_back(limb);
        ++size_;
    }
    void clear() {
        limbs_.clear();
        size_ = 0;
    }

    [[nodiscard]] std::size_t size() const { return size_; }
    KmerView operator[](std::size_t index) const { return {&limbs_[index * stride_], stride_}; }
    template <class Word>
    [[nodiscard]] const std::uint64_t* address(std::size_t index) const {
        return limbs_.data() + index * detail::kLimbs<Word>;
    }
    template <class Word>
    [[nodiscard]] Word word(std::size_t index) const {
        return load<Word>(address<Word>(index));
    }

    // Set if most k-mers overlap the one before, on one strand or the other, as when they are read off
    // sequences. An engine then need not search for their overlaps.
    bool follows_sequences = false;

private:
    unsigned stride_;
    std::size_t size_ = 0;
    std::vector<std::uint64_t> limbs_;
};

inline OwnedKmer canonical_kmer(KmerView kmer, unsigned k) {
    return kmer.apply([k](auto word) { return OwnedKmer::of(detail::canonical_form(word, k)); });
}

inline bool is_canonical(KmerView kmer, unsigned k) {
    return kmer.apply([k](auto word) { return word <= detail::reverse_complement(word, k); });
}

inline bool has_low_complexity(KmerView kmer, unsigned k) {
    return kmer.apply([k](auto word) { return detail::is_low_complexity(word, k); });
}

}  // namespace spriss
