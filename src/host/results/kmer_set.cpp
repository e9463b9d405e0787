#include "host/results/kmer_set.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/formats/file_list.hpp"
#include "host/kmers/ambiguous_kmers.hpp"
#include "host/kmers/engine.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/reads/open_reads.hpp"
#include "host/reads/sequences.hpp"
#include "host/results/load_result.hpp"
#include "host/results/question.hpp"

namespace spriss {
namespace {

unsigned usual_k(const std::vector<Sequence>& sequences) {
    // Each sequence is one k-mer in what diff writes, and in a dump of Jellyfish's that is too small to be
    // told from numbered sequences. The second holds only if the default would find no k-mer in it.
    const bool are_kmers = !sequences.empty() && std::ranges::all_of(sequences, [&](const Sequence& one) {
        const bool is_dumped = one.bases.size() < kDefaultK && !one.name.empty() &&
                               one.name.find_first_not_of("0123456789") == std::string::npos;
        return (one.name.starts_with("kmer_") || is_dumped) && one.bases.size() == sequences[0].bases.size();
    });
    const std::size_t length = are_kmers ? sequences[0].bases.size() : 0;
    return length >= 1 && length <= detail::kMaxK ? static_cast<unsigned>(length) : kDefaultK;
}

void compress_sequence(Sequence& sequence) {
    std::string& bases = sequence.bases;
    bases.resize(compress_homopolymers(bases));
    if (sequence.circular && bases.size() > 1 && is_base(bases[0]) && bases[0] == bases.back())
        bases.pop_back();
}

// A refusal also allows for the k-mers that are to come, taking none of them to repeat.
void require_room(const SequenceFile& file, unsigned k, const Budget& budget) {
    const std::uint64_t bytes = file.bytes_to_hold() + file.bytes_to_parse();
    if (bytes <= budget.tables) return;
    budget.require_tables(std::max(bytes, file.letters() * tally_bytes(k, 0)),
                          "looking for the k-mers of " + file.input().name());
}

ResultData kmers_of_sequences(const SequenceFile& file, const Options& options,
                              const std::shared_ptr<Workspace>& workspace) {
    const Input& input = file.input();
    require_room(file, options.k.value_or(kDefaultK), workspace->budget);
    std::vector<Sequence> sequences = file.read(*workspace);
    const unsigned k = options.k.value_or(usual_k(sequences));
    if (options.compress_homopolymers) std::ranges::for_each(sequences, compress_sequence);
    std::uint64_t bases = 0;
    for (const Sequence& sequence : sequences) bases += sequence.bases.size();
    BarrenSequences barren(k);
    std::uint64_t lost = 0;
    ResultData data{
        .workspace = workspace,
        .summary = {
            .k = k, .canonical = options.canonical, .compress_homopolymers = options.compress_homopolymers}};
    data.rows = sort_rows(*workspace, {k, options.canonical}, bases, [&](const RowSink& add) {
        for (const Sequence& sequence : sequences) {
            workspace->check_cancelled();
            bool any = false;
            lost += each_expanded_kmer(unrolled(sequence.bases, sequence.circular ? k : 1), k,
                                       [&](KmerView kmer) {
                                           add({kmer, 1});
                                           any = true;
                                       });
            barren.add(sequence.bases.size(), any);
        }
    });
    data.summary.warnings = input.warnings();
    const std::string flaw = input.name() + ": " + barren.describe(true);
    if (barren.all()) throw Error(flaw);
    if (barren.any()) data.summary.warnings.push_back(flaw + '.');
    if (lost > 0) {
        data.summary.warnings.push_back(
            fmt::format("{}: {} of its {}-mers were left out, since their IUPAC codes stand for over {} "
                        "k-mers each. A lower -k loses fewer.",
                        input.name(), lost, k, kMaxExpansions));
    }
    return data;
}

bool any_has_homopolymer(const ResultData& set) {
    for (RowSpool::Cursor cursor(*set.rows); !cursor.done(); cursor.next()) {
        if (has_homopolymer(cursor.row().kmer, set.summary.k)) return true;
    }
    return false;
}

}  // namespace

void check_set_fits(const std::string& name, const ResultData& set, const Options& options) {
    check_fits<UsageError>(name, set, question_of({.k = options.k, .canonical = options.canonical}));
    // Only our own files say how they were counted, so the k-mers have to show it.
    if (options.compress_homopolymers && !set.summary.compress_homopolymers && any_has_homopolymer(set))
        throw UsageError(
            name + ": its k-mers have runs of one base, which no read has after --compress-homopolymers");
}

ResultData read_kmer_set(const std::string& path, const Options& options,
                         const std::shared_ptr<Workspace>& workspace) {
    Input input(path.starts_with('@') && !is_there(path) ? path.substr(1) : path);
    input.spool(workspace->tmp_dir, [&] { workspace->check_cancelled(); });
    const TextHints hints = hints_of(options);
    std::optional<ResultData> saved = load_if_saved(input, workspace, hints);
    if (!saved && (input.size() == 0U || holds_reads(input)))
        return kmers_of_sequences(SequenceFile(std::move(input), *workspace), options, workspace);
    if (!saved) saved = load_result(input, workspace, hints);
    check_set_fits(input.name(), *saved, options);
    saved->summary.warnings = input.warnings();  // and none about its counts
    return std::move(*saved);
}

}  // namespace spriss
