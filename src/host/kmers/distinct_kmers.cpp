#include "host/kmers/distinct_kmers.hpp"

#include <array>

namespace spriss {
namespace {

// Hash tables place a k-mer by the high bits of its hash. A subset chosen by those same bits would crowd into
// one end of a table, so subsets are chosen by this second mix.
std::uint64_t remixed(std::uint64_t hash) { return (hash ^ hash >> 32) * 0xd6e8feb86659fd93; }

std::uint64_t hash_of(KmerView kmer) {
    return kmer.apply([](auto word) { return hash_kmer(word); });
}

}  // namespace

DistinctKmers::DistinctKmers(KmerShape shape, std::uint64_t expected)
    : shape_(shape), kmers_(shape.k), last_(shape.k) {
    kmers_.follows_sequences = true;
    grow(expected);
}

// The index is at most three quarters full.
void DistinctKmers::grow(std::uint64_t capacity) {
    capacity_ = capacity;
    index_ = HashIndex(0);
    kmers_.reserve(capacity);
    index_ = HashIndex(2 * capacity / 3 + 1);
    for (std::size_t i = 0; i < kmers_.size(); ++i) index_.insert(hash_of(kmers_[i]), i);
}

void DistinctKmers::watch() {
    const HashFilter& filter = watched_.emplace(2 * kmers_.size());
    for (std::size_t i = 0; i < kmers_.size(); ++i) filter.insert(hash_of(kmers_[i]));
}

const DistinctKmers::Numbers& DistinctKmers::add(const KmerList& kmers, std::uint64_t one_in) {
    numbers_.added.clear();
    numbers_.watched.clear();
    with_word(shape_.k, [&]<class Word>() { add_words<Word>(kmers, one_in); });
    return numbers_;
}

template <class Word>
void DistinctKmers::add_words(const KmerList& kmers, std::uint64_t one_in) {
    struct Waiting {
        Word given;
        Word kmer;
        bool is_in_share;
    };
    constexpr std::size_t kAtOnce = 64;
    const std::uint64_t ceiling = ~std::uint64_t{0} / one_in;
    std::array<Waiting, kAtOnce> waiting{};
    // Each loop prefetches for the next.
    for (std::size_t next = 0; next < kmers.size();) {
        if (size() + kAtOnce > capacity_) grow(capacity_ + capacity_ / 2 + kAtOnce);
        std::size_t count = 0;
        for (; count < kAtOnce && next < kmers.size(); ++next) {
            const auto given = kmers.word<Word>(next);
            const Word kmer = shape_.canonical ? detail::canonical_form(given, shape_.k) : given;
            const std::uint64_t hash = hash_kmer(kmer);
            const bool is_in_share = remixed(hash) <= ceiling;
            if (!is_in_share && !(watched_ && watched_->may_hold(hash))) continue;
            index_.prefetch(hash);
            waiting[count++] = {given, kmer, is_in_share};
        }
        for (const Waiting& one : std::span(waiting).first(count))
            __builtin_prefetch(kmers_.address<Word>(index_.likely_value(hash_kmer(one.kmer))));
        for (const Waiting& one : std::span(waiting).first(count)) {
            std::uint64_t number = size();
            index_.each(hash_kmer(one.kmer), [&](std::uint64_t index) {
                if (kmers_.word<Word>(index) == one.kmer) number = index;
                return number == size();
            });
            if (!one.is_in_share) {
                if (number < size()) numbers_.watched.push_back(static_cast<std::uint32_t>(number));
                continue;
            }
            numbers_.added.push_back(static_cast<std::uint32_t>(number));
            if (number < size()) continue;
            index_.insert(hash_kmer(one.kmer), number);
            kmers_.push_back(OwnedKmer::of(one.kmer));
            stretches_ += detail::can_follow(load<Word>(last_.data()), one.given, shape_.k) ? 0U : 1U;
            store(last_.data(), one.given);
        }
    }
}

}  // namespace spriss
