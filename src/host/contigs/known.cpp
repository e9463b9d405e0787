#include "host/contigs/known.hpp"

#include <algorithm>
#include <tuple>

#include <fmt/format.h>

#include "host/contigs/contig_words.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/reads/built_in.hpp"

namespace spriss {
namespace {

// Contigs are matched to known sequences by words of this length, which is that of the shortest adapter. By
// chance, one contig of 10 kb in 10,000 shares such a word with the adapters.
constexpr unsigned kWordLength = 19;

// A shorter sequence has to be there whole.
unsigned word_length_of(const SequencePiece& piece) {
    return piece.circular || piece.bases.size() >= kWordLength ? kWordLength
                                                               : static_cast<unsigned>(piece.bases.size());
}

// The best name so far for each contig.
class Naming {
public:
    // In rising priority: a name from a later source replaces one from an earlier source.
    enum class Source : std::uint8_t { repeat, built_in, user };

    Naming(std::span<const Contig> contigs, bool stranded, std::span<KnownSequences::Found> found)
        : contigs_(contigs), stranded_(stranded), found_(found), scores_(contigs.size()) {}

    // Takes the marks that a sequence has left.
    void offer(ContigWords& words, const SequencePiece& last, Source source) {
        words.take_marks([&](std::size_t contig, bool reversed, std::size_t covered) {
            const std::size_t length = contigs_[contig].sequence.size();
            // A name is for the whole contig, so a short match in a long one does not earn it.
            if (5 * covered < length) return;
            if (source == Source::repeat ? 2 * covered < length : 3 * covered < std::min(length, last.length))
                return;
            // A contig that consists wholly of a repeat is named as that repeat, even if another known
            // sequence holds it too.
            const Score score(source == Source::repeat && covered == length, source, covered,
                              stranded_ && !reversed, ~last.number);
            if (score <= scores_[contig]) return;
            scores_[contig] = score;
            found_[contig] = {
                last.name.empty() ? fmt::format("known_{}", last.number + 1) : std::string(last.name),
                reversed};
        });
    }

private:
    using Score = std::tuple<bool, Source, std::size_t, bool, std::uint64_t>;

    std::span<const Contig> contigs_;
    bool stranded_;
    std::span<KnownSequences::Found> found_;
    std::vector<Score> scores_;
};

// Adjacent built-in sequences that share a name, as the two adapters of a kit do, are matched as one.
void offer_built_in(ContigWords& words, Naming& naming) {
    const std::span<const BuiltIn> all = built_in_sequences();
    each_built_in_piece({kWordLength}, [&](const SequencePiece& piece) {
        words.mark(piece.bases);
        if (piece.number + 1 < all.size() && all[piece.number + 1].name == piece.name) return;
        const bool is_repeat = all[piece.number].kind == BuiltIn::Kind::repeat;
        naming.offer(words, piece, is_repeat ? Naming::Source::repeat : Naming::Source::built_in);
    });
}

// The first contigs whose words fit, and at least one.
std::size_t contigs_that_fit(std::span<const Contig> contigs, std::uint64_t room) {
    constexpr std::uint64_t kMostBases = 1 << 30;  // marks have 32 bits
    const std::uint64_t most =
        std::clamp<std::uint64_t>(room / ContigWords::kBytesPerBase, 1 << 14, kMostBases);
    std::size_t count = 1;
    for (std::uint64_t bases = contigs[0].sequence.size(); count < contigs.size(); ++count) {
        bases += contigs[count].sequence.size() + 1;
        if (bases > most) break;
    }
    return count;
}

}  // namespace

KnownSequences::KnownSequences(const std::string& path, Workspace& workspace) : word_lengths_{kWordLength} {
    constexpr std::uint64_t kFewBases = 1 << 18;
    words_.emplace(kFewBases);
    std::uint64_t bases = 0;
    const PieceVisitor look = [&](const SequencePiece& piece) {
        const unsigned length = word_length_of(piece);
        if (length == 0) return;
        word_lengths_.insert(length);
        bases += piece.bases.size();
        if (bases > kFewBases) return words_.reset();
        each_kmer(piece.bases, length,
                  [&](KmerView word) { words_->insert(ContigWords::hash_of(word.limbs()[0], length)); });
    };
    each_built_in_piece({kWordLength}, look);
    if (path.empty()) return;
    Input& file = file_.emplace(path);
    file.spool(workspace.tmp_dir, [&] { workspace.check_cancelled(); });
    const std::uint64_t built_in_bases = bases;
    each_piece(file, {kWordLength}, workspace, look);
    warnings_ = file.warnings();
    if (bases == built_in_bases) warnings_.push_back(file.name() + ": it holds no sequence to name.");
}

std::vector<KnownSequences::Found> KnownSequences::find(std::span<const Contig> contigs, bool stranded,
                                                        std::uint64_t room, Workspace& workspace) const {
    std::vector<Found> found(contigs.size());
    for (std::size_t done = 0; done < contigs.size();) {
        const std::span<const Contig> some =
            contigs.subspan(done, contigs_that_fit(contigs.subspan(done), room));
        Naming naming(some, stranded, std::span(found).subspan(done, some.size()));
        for (const unsigned length : word_lengths_) {
            workspace.check_cancelled();
            ContigWords words(some, length, words_ ? &*words_ : nullptr);
            if (length == kWordLength) offer_built_in(words, naming);
            if (!file_) continue;
            each_piece(*file_, {kWordLength}, workspace, [&](const SequencePiece& piece) {
                if (word_length_of(piece) != length) return;
                words.mark(piece.bases);
                if (piece.is_last) naming.offer(words, piece, Naming::Source::user);
            });
        }
        done += some.size();
    }
    return found;
}

}  // namespace spriss
