#include "host/filter/kmer_set.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/kmers/ambiguous_kmers.hpp"
#include "host/kmers/engine.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/reads/open_reads.hpp"
#include "host/reads/sequences.hpp"
#include "host/results/load_kff.hpp"
#include "host/results/question.hpp"

namespace spriss {
namespace {

unsigned usual_k(const std::vector<Sequence>& sequences) {
    const bool from_diff = !sequences.empty() && std::ranges::all_of(sequences, [&](const Sequence& one) {
        return one.name.starts_with("kmer_") && one.bases.size() == sequences[0].bases.size();
    });
    const std::size_t length = from_diff ? sequences[0].bases.size() : 0;
    return length >= 1 && length <= detail::kMaxK ? static_cast<unsigned>(length) : kDefaultK;
}

// A refusal also allows for the k-mers that are to come, taking none of them to repeat.
void require_room(const SequenceFile& file, unsigned k, const Budget& budget) {
    const std::uint64_t bytes = file.bytes_to_hold() + file.bytes_to_parse();
    if (bytes <= budget.tables) return;
    budget.require_tables(std::max(bytes, file.letters() * tally_bytes(k, 0)),
                          "filtering by " + file.input().name());
}

ResultData kmers_of_sequences(const SequenceFile& file, const FilterOptions& options,
                              const std::shared_ptr<Workspace>& workspace) {
    const Input& input = file.input();
    require_room(file, options.k.value_or(kDefaultK), workspace->budget);
    const std::vector<Sequence> sequences = file.read(*workspace);
    const unsigned k = options.k.value_or(usual_k(sequences));
    std::uint64_t bases = 0;
    for (const Sequence& sequence : sequences) bases += sequence.bases.size();
    BarrenSequences barren(k);
    std::uint64_t lost = 0;
    ResultData data{.workspace = workspace, .summary = {.k = k, .canonical = options.canonical}};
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

}  // namespace

void check_set_fits(const std::string& name, const ResultData& set, const FilterOptions& options) {
    Question question{.k = options.k};
    if (!options.canonical) question.canonical = false;
    check_fits<UsageError>(name, set, question);
}

ResultData read_kmer_set(const std::string& path, const FilterOptions& options,
                         const std::shared_ptr<Workspace>& workspace) {
    Input input(path);
    input.spool(workspace->tmp_dir, [&] { workspace->check_cancelled(); });
    if (std::optional<ResultData> saved = load_if_saved(input, workspace)) {
        check_set_fits(input.name(), *saved, options);
        saved->summary.warnings = input.warnings();  // and none about its counts
        return std::move(*saved);
    }
    if (input.size() != 0U && !holds_reads(input))
        throw Error(input.name() +
                    ": it is neither KFF nor FASTA. Save k-mers with `spriss count -o NAME.kff`");
    return kmers_of_sequences(SequenceFile(std::move(input), *workspace), options, workspace);
}

}  // namespace spriss
