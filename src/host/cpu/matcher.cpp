// A block of `stride` consecutive k-mers shares some bases: its anchor. One look-up of the anchor finds the
// places in the candidates' chains where the block may lie. Comparing the bases on either side then finds
// which of its k-mers are there, and how far the read goes on along the chain. Those k-mers have consecutive
// ranks, and are one match.
#include "host/cpu/matcher.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <mutex>

#include "host/cpu/chains.hpp"
#include "host/kmers/hash_filter.hpp"

namespace spriss {
namespace {

// How many bases, and how many start bits, are sure to be left in an unaligned 64-bit load after it is
// shifted to a position.
constexpr unsigned kWordBases = 28;
constexpr unsigned kWordStarts = 56;

std::uint64_t bases_at(const PackedBatch& batch, std::uint64_t position) {
    return load<std::uint64_t>(reinterpret_cast<const char*>(batch.bases()) + position / 4) >>
           2 * (position % 4);
}

std::uint64_t starts_at(const PackedBatch& batch, std::uint64_t position) {
    return load<std::uint64_t>(batch.starts() + position / kCellBases) >> position % kCellBases;
}

// The zeros below the lowest set bit, up to `most`.
unsigned low_zeros(std::uint64_t bits, unsigned most) {
    return static_cast<unsigned>(std::countr_zero(bits | std::uint64_t{1} << most));
}

// How many bases are the same from two positions on, up to kWordBases.
unsigned common_bases(const PackedBatch& one, std::uint64_t here, const PackedBatch& other,
                      std::uint64_t there) {
    return low_zeros(bases_at(one, here) ^ bases_at(other, there), 2 * kWordBases) / 2;
}

template <class Word>
class ChainMatcher final : public Matcher {
public:
    ChainMatcher(KmerShape shape, const KmerList& kmers, std::uint32_t bags, Workspace& workspace)
        : shape_(shape),
          size_(kmers.size()),
          chains_(shape, kmers, workspace),
          stride_(choose_stride(workspace.budget, bags)),
          anchor_length_(shape.k + 1 - stride_),
          anchors_(anchors_for(stride_)),
          filter_(anchors_for(stride_)) {
        chains_.make_findable(index_anchors(workspace.workers), workspace);
    }

    void match(const PackedBatch& batch, const Sink& sink) const override {
        Local local{sink};
        match_batch(batch, local);
        look_up_singles(local);
        local.flush();
    }

    [[nodiscard]] std::span<const std::uint32_t> ranks() const override { return chains_.ranks(); }

private:
    // Past this many places for one anchor, as in a repeat, k-mers are looked up one by one.
    static constexpr unsigned kMaxPlaces = 8;

    // Consecutive k-mers of one read that are yet to be matched, and the anchor of their first block.
    struct Stretch {
        std::uint64_t position = 0;
        std::uint64_t end = 0;
        std::uint64_t hash = 0;
        bool is_reversed = false;  // the anchor is indexed as its reverse complement
    };

    // A k-mer that waits to be looked up by itself.
    struct Single {
        Word kmer = 0;
        std::uint64_t position = 0;
    };

    // What one call keeps.
    struct Local {
        void add(Match match) {
            matches[match_count++] = match;
            if (match_count == matches.size()) flush();
        }
        void flush() { sink(std::span(matches).first(std::exchange(match_count, 0))); }

        const Sink& sink;
        std::array<Match, 256> matches{};
        std::size_t match_count = 0;
        std::array<Single, 64> singles{};
        std::size_t single_count = 0;
    };

    [[nodiscard]] std::size_t anchors_for(unsigned stride) const {
        return size_ + chains_.count() * (stride - 1);
    }

    // Chooses how many k-mers one look-up serves. A longer stride means shorter anchors, which must stay long
    // enough to be rare by chance. It also adds anchors at the end of every chain, and those must fit in
    // memory.
    [[nodiscard]] unsigned choose_stride(const Budget& budget, std::uint32_t bags) const {
        constexpr unsigned kLeastAnchor = 14;
        const std::uint64_t spare = budget.threads * budget.scratch / 8 + budget.tables -
                                    std::min(budget.tables, size_ * tally_bytes(shape_.k, bags));
        unsigned stride = 16;
        while (stride > 1 && (shape_.k + 1 < stride + kLeastAnchor ||
                              anchors_for(stride) > 2 * size_ + spare / (HashIndex::kBytesPerValue +
                                                                         HashFilter::kBytesPerHash))) {
            stride /= 2;
        }
        return stride;
    }

    void fetch_anchor(const PackedBatch& batch, Stretch& stretch) const {
        const Word forward = detail::window_at<Word>(batch.bases(), stretch.position + stride_ - 1) &
                             detail::kmer_mask<Word>(anchor_length_);
        const Word backward =
            shape_.canonical ? detail::reverse_complement(forward, anchor_length_) : forward;
        stretch.hash = hash_kmer(std::min(forward, backward));
        stretch.is_reversed = backward < forward;
        filter_.prefetch(stretch.hash);
    }

    // Indexes the anchor of every block that overlaps a chain, since a read's block can begin anywhere in
    // one. Of a block and its reverse complement, only the one with the canonical anchor is indexed. Returns,
    // by rank, the k-mers of blocks that were left out because their anchor already had kMaxPlaces places.
    std::vector<bool> index_anchors(const Workers& workers) {
        std::vector<bool> singles(size_);
        std::mutex mutex;
        constexpr std::uint64_t kTaskPositions = 1 << 11;
        const std::uint64_t text = shape_.canonical ? chains_.size() : chains_.size() / 2;
        const std::uint64_t end = text - std::min<std::uint64_t>(text, shape_.k);
        workers.for_each(divide_up(end, kTaskPositions), [&](std::size_t task) {
            std::vector<Stretch> blocks;
            const std::uint64_t first = task * kTaskPositions;
            for (std::uint64_t at = first; at < std::min(end, first + kTaskPositions); ++at) {
                if (low_zeros(starts_at(chains_.text(), at), stride_) < stride_)
                    fetch_anchor(chains_.text(), blocks.emplace_back(Stretch{.position = at}));
            }
            std::erase_if(blocks, [](const Stretch& block) { return block.is_reversed; });
            for (const Stretch& block : blocks) {
                anchors_.prefetch(block.hash);
                filter_.insert(block.hash);
            }
            std::erase_if(blocks, [&](const Stretch& block) {
                return anchors_.insert(block.hash, block.position, kMaxPlaces);
            });
            const std::scoped_lock lock(mutex);
            for (const Stretch& block : blocks) {
                for (std::uint64_t at = block.position; at < block.position + stride_; ++at) {
                    if (starts_at(chains_.text(), at) % 2 != 0) singles[chains_.least_rank(at, 1)] = true;
                }
            }
        });
        return singles;
    }

    // Works on many stretches at once, one step at a time, so that what a step prefetches has arrived by the
    // time the next step needs it.
    void match_batch(const PackedBatch& batch, Local& local) const {
        std::array<Stretch, 128> stretches{};
        std::array<Stretch*, stretches.size()> hits{};
        std::size_t size = 0;
        std::uint64_t next = 0;
        do {
            while (size < stretches.size() && take_stretch(batch, next, stretches[size]))
                fetch_anchor(batch, stretches[size++]);
            const std::span<Stretch> active(stretches.data(), std::exchange(size, 0));
            std::size_t hit_count = 0;
            for (Stretch& stretch : active) {
                const unsigned may_hit = filter_.may_hold(stretch.hash) ? 1 : 0;
                hits[hit_count] = &stretch;
                hit_count += may_hit;
                stretch.position += stride_ & (may_hit - 1);
            }
            for (const Stretch* stretch : std::span(hits).first(hit_count)) anchors_.prefetch(stretch->hash);
            for (const Stretch* stretch : std::span(hits).first(hit_count))
                chains_.prefetch(place_of(*stretch, anchors_.likely_value(stretch->hash)));
            for (Stretch* stretch : std::span(hits).first(hit_count)) match_block(batch, *stretch, local);
            for (const Stretch& stretch : active) {
                stretches[size].position = stretch.position;
                stretches[size].end = stretch.end;
                size += stretch.position < stretch.end ? 1 : 0;
            }
            for (Stretch& stretch : active.first(size)) fetch_anchor(batch, stretch);
        } while (size > 0 || next < batch.cells() * kCellBases);
    }

    // Finds the first stretch of k-mers at or after `next`, and returns false if there is none. Long reads
    // are cut into several, so that there are always many stretches to interleave.
    static bool take_stretch(const PackedBatch& batch, std::uint64_t& next, Stretch& stretch) {
        constexpr std::uint64_t kLongEnough = 256;
        const std::uint64_t end = batch.cells() * kCellBases;
        for (unsigned gap = kWordStarts; gap == kWordStarts && next < end; next += gap)
            gap = low_zeros(starts_at(batch, next), kWordStarts);
        if (next >= end) return false;
        stretch.position = next;
        const std::uint64_t stop = std::min(end, next + kLongEnough);
        for (unsigned run = kWordStarts; run == kWordStarts && next < stop; next += run)
            run = low_zeros(~starts_at(batch, next), kWordStarts);
        stretch.end = std::min(next, end);
        return true;
    }

    [[nodiscard]] std::uint64_t place_of(const Stretch& stretch, std::uint64_t indexed) const {
        return stretch.is_reversed ? chains_.mirror(indexed, shape_.k + stride_ - 1) : indexed;
    }

    // Matches the first block and what follows it in a chain, and moves the stretch on.
    void match_block(const PackedBatch& batch, Stretch& stretch, Local& local) const {
        const std::uint64_t position = stretch.position;
        const auto length = static_cast<unsigned>(stretch.end - position);
        stretch.position += stride_;
        // A k-mer that is its own reverse complement is in the text twice, and must be matched once.
        std::uint64_t left = (std::uint64_t{1} << std::min(length, stride_)) - 1;
        unsigned places = 0;
        anchors_.each(stretch.hash, [&](std::uint64_t indexed) {
            const std::uint64_t place = place_of(stretch, indexed);
            for (std::uint64_t found = matches(batch, position, place) & left; found != 0; found &= left) {
                const unsigned first = low_zeros(found, stride_);
                unsigned count = low_zeros(~found >> first, stride_);
                left ^= ((std::uint64_t{1} << count) - 1) << first;
                if (first + count == stride_) {
                    const unsigned more =
                        follow(batch, position + stride_, place + stride_, length - stride_);
                    count += more;
                    stretch.position += more;
                }
                local.add({position + first, chains_.least_rank(place + first, count), count});
            }
            return ++places < kMaxPlaces && left != 0;
        });
        for (; places == kMaxPlaces && left != 0; left &= left - 1) {
            const std::uint64_t at = position + low_zeros(left, stride_);
            const Word window = detail::window_at<Word>(batch.bases(), at);
            const Word kmer = detail::kmer_of_window(window, shape_.k, shape_.canonical);
            chains_.prefetch_slot(kmer);
            local.singles[local.single_count++] = {kmer, at};
            if (local.single_count == local.singles.size()) look_up_singles(local);
        }
    }

    void look_up_singles(Local& local) const {
        const std::span singles = std::span(local.singles).first(std::exchange(local.single_count, 0));
        for (const Single& single : singles) chains_.prefetch_entry(single.kmer);
        for (const Single& single : singles) {
            const std::uint32_t index = chains_.find(single.kmer);
            if (index != Chains<Word>::kNone) local.add({single.position, chains_.ranks()[index], 1});
        }
    }

    // A bit for each offset in a block at which the reads and the chains have the same candidate.
    [[nodiscard]] std::uint64_t matches(const PackedBatch& batch, std::uint64_t position,
                                        std::uint64_t place) const {
        const PackedBatch& text = chains_.text();
        const Word before = (detail::window_at<Word>(batch.bases(), position) ^
                             detail::window_at<Word>(text.bases(), place)) &
                            detail::kmer_mask<Word>(shape_.k);
        if (before >> 2 * (stride_ - 1) != 0) return 0;
        const auto least =
            static_cast<unsigned>(std::bit_width(2 * static_cast<std::uint32_t>(before) + 1)) / 2;
        const unsigned most = common_bases(batch, position + shape_.k, text, place + shape_.k);
        return starts_at(text, place) & ((std::uint64_t{2} << most) - 1) & ~std::uint64_t{0} << least;
    }

    // Extends a match: returns how many more k-mers, up to `most`, are the same in the reads and in a chain.
    // The k-mer before these positions must already match.
    [[nodiscard]] unsigned follow(const PackedBatch& batch, std::uint64_t position, std::uint64_t place,
                                  unsigned most) const {
        const PackedBatch& text = chains_.text();
        unsigned count = 0;
        for (unsigned step = kWordBases; step == kWordBases && count < most; count += step) {
            const unsigned last = count + shape_.k - 1;
            step = std::min(common_bases(batch, position + last, text, place + last),
                            low_zeros(~starts_at(text, place + count), kWordBases));
        }
        return std::min(count, most);
    }

    KmerShape shape_;
    std::size_t size_;
    Chains<Word> chains_;
    unsigned stride_;
    unsigned anchor_length_;
    HashIndex anchors_;
    HashFilter filter_;  // of the anchors
};

}  // namespace

std::unique_ptr<Matcher> make_matcher(KmerShape shape, const KmerList& kmers, std::uint32_t bags,
                                      Workspace& workspace) {
    return with_word(shape.k, [&]<class Word>() -> std::unique_ptr<Matcher> {
        return std::make_unique<ChainMatcher<Word>>(shape, kmers, bags, workspace);
    });
}

}  // namespace spriss
