#include "host/results/sequence_kmers.hpp"

#include <fmt/format.h>

#include "host/kmers/ambiguous_kmers.hpp"
#include "host/kmers/distinct_kmers.hpp"

namespace spriss {
namespace {

// Whether a FASTA record looks like a single k-mer. `diff` names such records kmer_N, and a Jellyfish dump
// names them by their counts. A number could also be an ordinary name, so it is believed only if the sequence
// is too short to hold a k-mer of the default k.
bool is_named_as_kmer(const SequencePiece& piece) {
    const bool is_dumped = piece.length < kDefaultK && !piece.name.empty() &&
                           piece.name.find_first_not_of("0123456789") == std::string_view::npos;
    return piece.name.starts_with("kmer_") || is_dumped;
}

}  // namespace

SequenceKmers::SequenceKmers(Input input, const Options& options, Workspace& workspace)
    : input_(std::move(input)), workspace_(workspace), compresses_(options.compress_homopolymers) {
    std::uint64_t kmer_length = 0;  // that of every sequence, for as long as each seems to be a k-mer
    each_piece(input_, {}, workspace, [&](const SequencePiece& piece) {
        if (!piece.is_last) return;
        kmer_length =
            is_named_as_kmer(piece) && (sequences_ == 0 || piece.length == kmer_length) ? piece.length : 0;
        ++sequences_;
        bases_ += piece.length;
    });
    const bool are_kmers = kmer_length >= 1 && kmer_length <= detail::kMaxK;
    shape_ = {options.k.value_or(are_kmers ? static_cast<unsigned>(kmer_length) : kDefaultK),
              options.canonical};
}

void SequenceKmers::for_each(const KmerVisitor& visit, Warnings& warnings) const {
    const unsigned k = shape_.k;
    BarrenSequences barren(k);
    std::uint64_t lost = 0;
    bool any = false;
    each_piece(input_, {k, compresses_}, workspace_, [&](const SequencePiece& piece) {
        lost += each_expanded_kmer(piece.bases, k, [&](KmerView kmer) {
            visit(kmer);
            any = true;
        });
        if (piece.is_last) barren.add(piece.length, std::exchange(any, false));
    });
    add_warnings(warnings, input_.warnings());
    const std::string flaw = input_.name() + ": " + barren.describe(true);
    if (barren.all()) throw Error(flaw);
    if (barren.any()) warnings.push_back(flaw + '.');
    if (lost > 0) {
        warnings.push_back(
            fmt::format("{}: {} of its {}-mers were left out, since their IUPAC codes stand for over {} "
                        "k-mers each. A lower -k loses fewer.",
                        input_.name(), lost, k, kMaxExpansions));
    }
}

KmerList SequenceKmers::distinct(Warnings& warnings) const {
    constexpr std::size_t kBatch = 4096;
    const Budget& budget = workspace_.budget;
    const unsigned k = shape_.k;
    DistinctKmers kmers(
        shape_, std::min({bases_, kMostTallied, budget.tables / tally_bytes_in_order(k, 1, 0)}) + kBatch);
    KmerList batch(k);
    const auto flush = [&] {
        kmers.add(batch);
        batch.clear();
        if (kmers.size() > kMostTallied)
            throw Error(input_.name() + ": it has over 2^30 k-mers, the most that can be looked for at once");
        if (kmers.bytes_to_tally() <= budget.tables) return;
        // The memory that the error asks for must cover the k-mers still to come, so it assumes that none of
        // them repeats. IUPAC codes can add even more.
        const std::uint64_t all = tally_bytes_in_order(k, bases_, sequences_ + bases_ / 500);
        budget.require_tables(all > budget.tables ? all : 4 * budget.tables,
                              "looking for the k-mers of " + input_.name());
    };
    for_each(
        [&](KmerView kmer) {
            batch.push_back(kmer);
            if (batch.size() == kBatch) flush();
        },
        warnings);
    flush();
    return std::move(kmers).take();
}

}  // namespace spriss
