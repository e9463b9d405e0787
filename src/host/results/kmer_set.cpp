#include "host/results/kmer_set.hpp"

#include <fmt/format.h>

#include "host/formats/file_list.hpp"
#include "host/kmers/engine.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/reads/open_reads.hpp"
#include "host/results/load_result.hpp"
#include "host/results/question.hpp"
#include "host/results/sequence_kmers.hpp"

namespace spriss {
namespace {

// The k-mers of a saved result or a list. If the file holds sequences instead, nothing.
std::optional<ResultData> load_set(const Input& input, const Options& options,
                                   const std::shared_ptr<Workspace>& workspace) {
    const TextHints hints = hints_of(options);
    std::optional<ResultData> saved = load_if_saved(input, workspace, hints);
    if (!saved && (input.size() == 0U || holds_reads(input))) return std::nullopt;
    if (!saved) saved = load_result(input, workspace, hints);
    check_set_fits(input.name(), *saved, options);
    saved->summary.warnings = input.warnings();  // drops any warnings about its counts, which are not used
    return saved;
}

Input open_set(const std::string& path, const Workspace& workspace) {
    Input input(path.starts_with('@') && !is_there(path) ? path.substr(1) : path);
    input.spool(workspace.tmp_dir, [&] { workspace.check_cancelled(); });
    return input;
}

Summary summary_of_sequences(const SequenceKmers& sequences, const Options& options) {
    return {.k = sequences.shape().k,
            .canonical = options.canonical,
            .compress_homopolymers = options.compress_homopolymers};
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
    Input input = open_set(path, *workspace);
    if (std::optional<ResultData> saved = load_set(input, options, workspace)) return std::move(*saved);
    const SequenceKmers sequences(std::move(input), options, *workspace);
    ResultData data{.workspace = workspace, .summary = summary_of_sequences(sequences, options)};
    data.rows = sort_rows(*workspace, sequences.shape(), sequences.bases(), [&](const RowSink& add) {
        sequences.for_each([&](KmerView kmer) { add({kmer, 1}); }, data.summary.warnings);
    });
    return data;
}

ListedKmers list_kmers(const ResultData& set, const Budget& budget) {
    const std::uint64_t size = set.rows->size();
    if (size > kMostTallied)
        throw Error("at most 2^30 k-mers can be looked for at once. Trim them with combine");
    budget.require_tables(size * tally_bytes(set.summary.k, 0), fmt::format("filtering by {} k-mers", size));
    ListedKmers listed{set.summary, KmerList(set.summary.k)};
    listed.kmers.reserve(size);
    for (RowSpool::Cursor cursor(*set.rows); !cursor.done(); cursor.next())
        listed.kmers.push_back(cursor.row().kmer);
    return listed;
}

ListedKmers read_kmer_list(const std::string& path, const Options& options,
                           const std::shared_ptr<Workspace>& workspace) {
    Input input = open_set(path, *workspace);
    if (const std::optional<ResultData> saved = load_set(input, options, workspace))
        return list_kmers(*saved, workspace->budget);
    const SequenceKmers sequences(std::move(input), options, *workspace);
    Summary summary = summary_of_sequences(sequences, options);
    KmerList kmers = sequences.distinct(summary.warnings);
    return {std::move(summary), std::move(kmers)};
}

}  // namespace spriss
