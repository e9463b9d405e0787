#include "host/contigs/kmer_graph.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/kmers/hash_filter.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

// The rows are sorted already, so a table of prefixes finds them in a tenth of a hash table's memory.
template <class Word>
class WordGraph final : public KmerGraph {
public:
    explicit WordGraph(const ResultData& data)
        : KmerGraph({data.summary.k, data.summary.canonical}),
          prefix_bits_(std::min(2 * shape_.k, static_cast<unsigned>(std::bit_width(data.rows->size() / 4)))),
          starts_((std::size_t{1} << prefix_bits_) + 1),
          filter_(2 * data.rows->size()) {
        kmers_.reserve(data.rows->size());
        counts_.reserve(data.rows->size());
        for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next()) {
            const Word kmer = kmers_.emplace_back(cursor.row().kmer.as<Word>());
            counts_.push_back(data.dataset_count(cursor.row()));
            ++starts_[prefix_of(kmer) + 1];
            filter_.insert(hash_kmer(kmer));
        }
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    }

    [[nodiscard]] std::array<Step, 2> successors(Step step) const override {
        const Word stem = word_of(step) << 2 & detail::kmer_mask<Word>(shape_.k);
        std::array best{kNoStep, kNoStep};
        for (unsigned base = 0; base < 4; ++base) {
            Step next = find(stem | Word{base}, step % 2 != 0);
            for (Step& place : best) {
                if (next != kNoStep && (place == kNoStep || count(next) > count(place)))
                    std::swap(next, place);
            }
        }
        return best;
    }

    [[nodiscard]] Step mirror(Step step) const override {
        return shape_.canonical && word_of(step) == word_of(step ^ 1) ? step : step ^ 1;
    }

    [[nodiscard]] bool is_one_edit_from(Step step, const StepTest& test) const override {
        const Word kmer = kmers_[step / 2];
        const auto passes = [&](Word other) {
            const Step found = find(other, false);
            return found != kNoStep && test(found);
        };
        for (unsigned place = 0; place < shape_.k; ++place) {
            const Word after = place == 0 ? Word{0} : kmer & detail::kmer_mask<Word>(place);
            const Word from = kmer & detail::kmer_mask<Word>(place + 1);
            for (unsigned base = 0; base < 4; ++base) {
                const Word changed = kmer ^ Word { base } << 2 * place;
                const Word shortened = (kmer ^ from) | after << 2 | Word{base};
                const Word lengthened = (kmer ^ from) | Word{base} << 2 * place | from >> 2;
                if (passes(changed) || passes(shortened) || passes(lengthened)) return true;
            }
        }
        return false;
    }

    [[nodiscard]] std::string text(Step step) const override {
        return text_of(OwnedKmer::of(word_of(step)), shape_.k);
    }

    [[nodiscard]] char first_base(Step step) const override {
        return "ACGT"[static_cast<std::uint64_t>(word_of(step) >> (2 * shape_.k - 2))];
    }

private:
    [[nodiscard]] Word word_of(Step step) const {
        return step % 2 == 0 ? kmers_[step / 2] : detail::reverse_complement(kmers_[step / 2], shape_.k);
    }

    [[nodiscard]] std::size_t prefix_of(Word kmer) const {
        return prefix_bits_ == 0 ? 0 : static_cast<std::uint64_t>(kmer >> (2 * shape_.k - prefix_bits_));
    }

    [[nodiscard]] Step find(Word kmer, bool backwards) const {
        const Word other = detail::reverse_complement(kmer, shape_.k);
        const bool reversed = shape_.canonical ? other < kmer : backwards;
        const Word held = reversed ? other : kmer;
        if (!filter_.may_hold(hash_kmer(held))) return kNoStep;
        const auto end = kmers_.begin() + starts_[prefix_of(held) + 1];
        const auto found = std::lower_bound(kmers_.begin() + starts_[prefix_of(held)], end, held);
        if (found == end || *found != held) return kNoStep;
        return 2 * static_cast<Step>(found - kmers_.begin()) + (reversed ? 1 : 0);
    }

    unsigned prefix_bits_;
    std::vector<std::uint32_t> starts_;
    std::vector<Word> kmers_;
    HashFilter filter_;
};

}  // namespace

std::unique_ptr<KmerGraph> KmerGraph::of(const ResultData& data) {
    return with_word(data.summary.k, [&]<class Word>() -> std::unique_ptr<KmerGraph> {
        return std::make_unique<WordGraph<Word>>(data);
    });
}

}  // namespace spriss
