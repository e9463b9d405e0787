#include "host/contigs/known.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include <fmt/format.h>

#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

// The shortest adapter. By chance, one contig of 10 kb in 10,000 shares such a word with the table.
constexpr std::size_t kWordLength = 19;

struct NamedBases {
    const char* name;
    const char* bases;
};

// As they are read past the end of an insert. docs/assembling.md gives the sources.
constexpr std::array kAdapters{
    NamedBases{"TruSeq_adapter", "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC"},
    NamedBases{"TruSeq_adapter", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGTA"},
    NamedBases{"TruSeq_adapter", "AGATCGGAAGAGCGGTTCAGCAGGAATGCCGAG"},
    NamedBases{"Nextera_adapter", "CTGTCTCTTATACACATCTCCGAGCCCACGAGAC"},
    NamedBases{"Nextera_adapter", "CTGTCTCTTATACACATCTGACGCTGCCGACGA"},
    NamedBases{"Illumina_small_RNA_adapter", "TGGAATTCTCGGGTGCCAAGG"},
    NamedBases{"Illumina_small_RNA_adapter", "GATCGTCGGACTGTAGAACTCTGAAC"},
    NamedBases{"Illumina_P7_adapter", "ATCTCGTATGCCGTCTTCTGCTTG"},
    NamedBases{"Illumina_P5_adapter", "AGATCTCGGTGGTCGCCGTATCATT"},
    NamedBases{"PacBio_adapter", "ATCTCTCTCAACAACAACAACGGAGGAGGAGGAAAAGAGAGAGAT"},
    NamedBases{"Nanopore_adapter", "AATGTACTTCGTTCAGTTACGTATTGCT"},
    NamedBases{"Nanopore_adapter", "GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA"},
    NamedBases{"Nanopore_adapter", "ACTTGCCTGTCGCTCTATCTTC"},
    NamedBases{"Nanopore_adapter", "TTTCTGTTGGTGCTGATATTGC"},
};

constexpr std::array kRepeats{
    NamedBases{"poly-A", "A"},
    NamedBases{"poly-G_artefact_of_two-colour_chemistry", "G"},
    NamedBases{"poly-T", "T"},
    NamedBases{"poly-C", "C"},
    NamedBases{"telomere_TTAGGG", "TTAGGG"},
    NamedBases{"telomere_TTTAGGG", "TTTAGGG"},
    NamedBases{"telomere_TTAGG", "TTAGG"},
};

std::size_t words_in(const std::vector<Sequence>& sequences) {
    std::size_t words = 1 << 14;  // the table's, and room to spare
    for (const Sequence& sequence : sequences) words += sequence.bases.size();
    return words;
}

}  // namespace

// A word takes 16 bytes, and up to 4 in the filter. They are made once the parser has gone.
std::uint64_t KnownSequences::bytes_for(const SequenceFile& file) {
    return 2 * file.bytes_to_hold() + std::max(file.bytes_to_parse(), 20 * file.letters());
}

KnownSequences::KnownSequences(const std::vector<Sequence>& own) : filter_(words_in(own)) {
    words_[kWordLength].reserve(words_in(own));
    for (const Sequence& sequence : own) {
        add(sequence.name.empty() ? fmt::format("known_{}", entries_.size() + 1) : sequence.name,
            sequence.bases, sequence.circular, Kind::own);
    }
    for (const NamedBases& adapter : kAdapters) add(adapter.name, adapter.bases, false, Kind::adapter);
    for (const NamedBases& repeat : kRepeats) add(repeat.name, repeat.bases, true, Kind::repeat);
    for (auto& [length, words] : words_) {
        std::ranges::sort(words);
        words.erase(std::unique(words.begin(), words.end()), words.end());
    }
}

void KnownSequences::add(std::string name, std::string_view bases, bool circular, Kind kind) {
    const auto entry = static_cast<std::uint32_t>(entries_.size());
    entries_.push_back({std::move(name), bases.size(), kind});
    if (bases.empty()) return;
    const auto length = static_cast<unsigned>(circular ? kWordLength : std::min(kWordLength, bases.size()));
    each_kmer(unrolled(bases, circular ? length : 1), length, [&](KmerView word) {
        words_[length].emplace_back(word.limbs()[0], entry);
        filter_.insert(hash_kmer(word.limbs()[0]));
    });
}

std::map<std::uint32_t, std::size_t> KnownSequences::cover(std::string_view bases, bool circular) const {
    std::map<std::uint32_t, std::size_t> covered;
    std::map<std::uint32_t, std::size_t> reached;
    for (const auto& entry : words_) {
        const unsigned length = entry.first;
        const Words& words = entry.second;
        std::size_t end = length - 1;
        each_kmer(unrolled(bases, circular ? length : 1), length, [&](KmerView kmer) {
            const std::uint64_t word = kmer.limbs()[0];
            ++end;
            if (!filter_.may_hold(hash_kmer(word))) return;
            auto found = std::lower_bound(words.begin(), words.end(), Words::value_type(word, 0));
            for (; found != words.end() && found->first == word; ++found) {
                const std::size_t more =
                    std::min<std::size_t>(length, end - std::exchange(reached[found->second], end));
                covered[found->second] = std::min(bases.size(), covered[found->second] + more);
            }
        });
    }
    return covered;
}

std::optional<KnownSequences::Found> KnownSequences::find(const Contig& contig, bool stranded) const {
    const std::size_t length = contig.sequence.size();
    std::optional<Found> best;
    std::tuple<bool, Kind, std::size_t, bool, std::uint32_t> best_score;
    for (const bool reversed : {false, true}) {
        for (const auto& [index, covered] :
             cover(reversed ? reverse_complement_text(contig.sequence) : contig.sequence, contig.circular)) {
            const Entry& entry = entries_[index];
            const bool is_repeat = entry.kind == Kind::repeat;
            if (is_repeat ? 2 * covered < length : 3 * covered < std::min(length, entry.length)) continue;
            // A pure repeat is that, whatever else holds it.
            const std::tuple score(is_repeat && covered == length, entry.kind, covered, stranded && !reversed,
                                   ~index);
            if (best && score <= best_score) continue;
            best = {entry.name, reversed};
            best_score = score;
        }
    }
    return best;
}

KnownFile::KnownFile(const std::string& path, const Resources& resources, Demands& demands) {
    if (path.empty()) return;
    Workspace workspace(resources, Budget::of(resources, demands));
    const SequenceFile& file = file_.emplace(Input(path), workspace);
    demands.hold(KnownSequences::bytes_for(file), "holding " + file.input().name());
}

KnownSequences KnownFile::read(Workspace& workspace, Warnings& warnings) const {
    if (!file_) return KnownSequences({});
    const std::vector<Sequence> own = file_->read(workspace);
    add_warnings(warnings, file_->input().warnings());
    if (own.empty()) warnings.push_back(file_->input().name() + ": it holds no sequence to name.");
    return KnownSequences(own);
}

}  // namespace spriss
