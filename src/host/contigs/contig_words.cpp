#include "host/contigs/contig_words.hpp"

#include <algorithm>

#include "host/kmers/kmer_text.hpp"
#include "host/reads/sequences.hpp"

namespace spriss {

std::vector<ContigWords::Word> ContigWords::words_of(std::span<const Contig> contigs, unsigned length,
                                                     const HashFilter* wanted) {
    std::size_t bases = 0;
    for (const Contig& contig : contigs) bases += contig.sequence.size();
    std::vector<Word> words;
    words.reserve(bases);
    for (std::uint32_t number = 0; number < contigs.size(); ++number) {
        const Contig& contig = contigs[number];
        std::uint32_t position = 0;
        each_kmer(unrolled(contig.sequence, contig.circular ? length : 1), length, [&](KmerView kmer) {
            const std::uint64_t word = kmer.limbs()[0];
            if (wanted == nullptr || wanted->may_hold(hash_of(word, length)))
                words.push_back({word, number, position});
            ++position;
        });
    }
    return words;
}

ContigWords::ContigWords(std::span<const Contig> contigs, unsigned length, const HashFilter* wanted)
    : contigs_(contigs),
      length_(length),
      words_(words_of(contigs, length, wanted)),
      index_(words_.size()),
      filter_(words_.size()),
      is_marked_(2 * words_.size()) {
    constexpr std::size_t kAhead = 16;
    for (std::size_t i = 0; i < words_.size(); ++i) {
        index_.prefetch(hash_of(words_[std::min(i + kAhead, words_.size() - 1)].bases, length));
        const std::uint64_t hash = hash_of(words_[i].bases, length);
        index_.insert(hash, i);
        filter_.insert(hash);
    }
}

void ContigWords::mark(std::string_view bases) {
    each_kmer(bases, length_, [&](KmerView kmer) {
        const std::uint64_t word = kmer.limbs()[0];
        const std::uint64_t other = detail::reverse_complement(word, length_);
        const std::uint64_t hash = hash_of(word, length_);
        if (!filter_.may_hold(hash)) return;
        index_.each(hash, [&](std::uint64_t number) {
            for (const auto& [form, mark] :
                 {std::pair(word, number), std::pair(other, number + words_.size())}) {
                if (words_[number].bases != form) continue;
                // All the places of a word are marked at once. If this one is marked, the others are too, so
                // the search can stop.
                if (is_marked_[mark]) return false;
                is_marked_[mark] = true;
                marks_.push_back(static_cast<std::uint32_t>(mark));
            }
            return true;
        });
    });
}

void ContigWords::take_marks(const CoverVisitor& visit) {
    std::ranges::sort(marks_);
    const auto place_of = [&](std::uint32_t mark) {
        return std::pair(words_[mark % words_.size()].contig, mark >= words_.size());
    };
    for (auto mark = marks_.begin(); mark != marks_.end();) {
        const auto [contig, reversed] = place_of(*mark);
        std::size_t covered = 0;
        for (std::size_t reached = 0; mark != marks_.end() && place_of(*mark) == std::pair(contig, reversed);
             ++mark) {
            const std::size_t end = words_[*mark % words_.size()].position + length_;
            covered += std::min<std::size_t>(length_, end - std::exchange(reached, end));
            is_marked_[*mark] = false;
        }
        visit(contig, reversed, std::min(covered, contigs_[contig].sequence.size()));
    }
    marks_.clear();
}

}  // namespace spriss
