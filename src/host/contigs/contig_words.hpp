#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "host/kmers/hash_filter.hpp"
#include "host/kmers/hash_index.hpp"
#include "spriss/assemble.hpp"

namespace spriss {

// Finds how many bases of each contig are covered by words that it shares with another sequence. A word here
// is a k-mer of one fixed length, up to 32, which need not be the k of the assembly.
class ContigWords {
public:
    static constexpr std::uint64_t kBytesPerBase = 16 + HashIndex::kBytesPerValue + 1 + 8;

    // The same for a word and its reverse complement.
    static std::uint64_t hash_of(std::uint64_t word, unsigned length) {
        return hash_kmer(detail::canonical_form(word, length));
    }

    // If there is a filter, the words that it lacks are left out.
    ContigWords(std::span<const Contig> contigs, unsigned length, const HashFilter* wanted);

    // Marks the words that these bases hold too.
    void mark(std::string_view bases);

    // `reversed` says that the words were met as their reverse complements.
    using CoverVisitor = std::function<void(std::size_t contig, bool reversed, std::size_t covered)>;
    // Visits each contig and strand that has marks, and then clears them.
    void take_marks(const CoverVisitor& visit);

private:
    struct Word {
        std::uint64_t bases;
        std::uint32_t contig;
        std::uint32_t position;
    };
    static std::vector<Word> words_of(std::span<const Contig> contigs, unsigned length,
                                      const HashFilter* wanted);

    std::span<const Contig> contigs_;
    unsigned length_;
    std::vector<Word> words_;  // by contig and position
    HashIndex index_;
    HashFilter filter_;
    // A mark is a word's number, plus the number of all words if it was met reversed.
    std::vector<std::uint32_t> marks_;
    std::vector<bool> is_marked_;
};

}  // namespace spriss
