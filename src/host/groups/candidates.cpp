// Steps 1 and 2.
#include <fmt/format.h>

#include "host/count/recount.hpp"
#include "host/groups/steps.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/open_reads.hpp"
#include "host/results/join.hpp"

namespace spriss {
namespace {

constexpr unsigned kLeastFrequentSamples = 2;

// The test gives a count of 0 to a k-mer that a saved result lacks. That is right only if the result has
// every count, or if all samples were counted with --only for one list, since the candidates then come from
// that list.
void check_saved_counts(DatasetGroup& group, const std::vector<Dataset>& datasets) {
    const auto list_of = [&](std::size_t i) {
        const std::optional<ResultData>& saved = group.saved(i);
        return saved && saved->summary.only ? std::optional(saved->summary.only_digest) : std::nullopt;
    };
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        const std::optional<ResultData>& saved = group.saved(i);
        if (saved && (saved->provenance.gaps.min_count > 1 || saved->provenance.mode == Mode::sampled)) {
            throw Error(
                fmt::format("{}: it has no counts below its threshold, and the group test needs each "
                            "candidate's exact count in "
                            "every sample. Give the reads, or a result of count --exact or count --only with "
                            "no threshold",
                            datasets[i].files[0]));
        }
        if (list_of(i) != list_of(0) || list_of(i) == "") {
            throw Error(
                fmt::format("{} and {} were not counted for one list of k-mers. If any sample is a result of "
                            "count --only, all "
                            "must be, with the same list",
                            datasets[0].files[0], datasets[std::max<std::size_t>(i, 1)].files[0]));
        }
    }
}

// Whether to keep a dataset's reads for the second pass. A pipe's are always kept, since it cannot be read
// again. Compressed reads are kept while `room` lasts: packed, they take about as much as their files do.
LaterPass whether_to_keep(const Dataset& dataset, const Options& options, std::uint64_t& room) {
    const std::vector<Input> inputs = open_inputs(dataset.files, options);
    if (find_pipe(inputs) != nullptr) return LaterPass::yes;
    std::uint64_t bytes = 0;
    for (const Input& input : inputs) bytes += input.size().value_or(0);
    if (bytes > room || std::ranges::none_of(inputs, is_compressed)) return LaterPass::no;
    room -= bytes;
    return LaterPass::yes;
}

std::unique_ptr<RowSpool> shared_kmers(const std::vector<Approximation>& samples, Workspace& workspace) {
    std::vector<JoinInput> inputs;
    inputs.reserve(samples.size());
    for (const Approximation& sample : samples)
        inputs.push_back(JoinInput::of_rows(sample.data, sample.least));
    const Join join(std::move(inputs), workspace);
    auto shared = std::make_unique<RowSpool>(workspace.pages, samples[0].summary.k);
    workspace.workers.for_each(join.ranges(), [&](std::size_t range) {
        workspace.report("choosing candidates", range, join.ranges());
        RowSpool::Writer writer(*shared);
        join.each_kmer(range, [&](KmerView kmer, std::span<const Holder> holders) {
            if (holders.size() >= kLeastFrequentSamples) writer.add({kmer, holders.size()});
        });
        writer.flush();
    });
    shared->seal();
    return shared;
}

CountColumn count_in_sample(const Candidates& candidates, Approximation& sample, CountContext& context) {
    CountColumn column(context.workspace->pages);
    recount(
        *candidates.kmers, candidates.shape.k, 0, *context.workspace,
        [&](const KmerList& kmers) { return sample.tally(context, kmers); },
        [&](const Counted& /*row*/, std::uint64_t count) {
            column.add(count);
            return std::nullopt;
        });
    column.seal();
    return column;
}

// `keeps` is asked about each row, by its number.
template <class Keeps>
void keep_candidates(Candidates& candidates, Keeps keeps) {
    Workspace& workspace = *candidates.workspace;
    auto kmers = std::make_unique<RowSpool>(workspace.pages, candidates.shape.k);
    RowSpool::Writer writer(*kmers);
    std::uint64_t number = 0;
    for (RowSpool::Cursor cursor(*candidates.kmers); !cursor.done(); cursor.next()) {
        if (keeps(number++)) writer.add(cursor.row());
    }
    writer.flush();
    kmers->seal();
    candidates.kmers = std::move(kmers);
    candidates.counts.rows = candidates.kmers->size();
    workspace.workers.for_each(candidates.counts.columns.size(), [&](std::size_t i) {
        workspace.check_cancelled();
        CountColumn kept(workspace.pages);
        candidates.counts.columns[i].for_each([&](std::uint64_t row, std::uint64_t count) {
            if (keeps(row)) kept.add(count);
        });
        kept.seal();
        candidates.counts.columns[i] = std::move(kept);
    });
}

}  // namespace

Candidates find_candidates(DatasetGroup& group, const Study& study, std::vector<Approximation>& samples) {
    Workspace& workspace = group.workspace();
    const std::vector<Dataset>& datasets = study.datasets;
    check_saved_counts(group, datasets);
    // The join holds a block of each sample's rows, and those read ahead.
    workspace.budget.require_tables(datasets.size() * 2 * kPageBytes,
                                    fmt::format("testing {} samples", datasets.size()));
    std::uint64_t room = workspace.budget.pages / 4;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        const LaterPass keep =
            group.saved(i) ? LaterPass::no : whether_to_keep(datasets[i], group.options(), room);
        const Summary& summary = samples.emplace_back(group.approximate(i, keep)).summary;
        if (summary.dataset.kmers > 0) continue;
        throw Error(fmt::format(
            "{}: sample '{}' holds no {}-mer, so it has no abundances to test. Leave it out of the sheet",
            datasets[i].files[0], datasets[i].name, summary.k));
    }
    Candidates candidates{group.context().workspace, samples[0].data.shape(),
                          shared_kmers(samples, workspace)};
    const std::uint64_t size = candidates.kmers->size();
    if (size >> 32 != 0) throw Error("the group test takes fewer than 2^32 candidates. Raise the threshold");
    require_room_for_tests(size * KmerTests::kBytesPerCandidate,
                           fmt::format("without a higher threshold, testing {} k-mers", size),
                           workspace.budget);
    for (Approximation& sample : samples) {
        if (sample.reads) sample.data.rows.reset();
    }
    return candidates;
}

void count_candidates(Candidates& candidates, std::vector<Approximation> samples, DatasetGroup& group,
                      GroupTest& test) {
    std::vector<std::uint8_t> frequent_in(candidates.kmers->size());
    for (Approximation& sample : samples) {
        const CountColumn& column =
            candidates.counts.columns.emplace_back(count_in_sample(candidates, sample, group.context()));
        column.for_each([&](std::uint64_t row, std::uint64_t count) {
            if (count >= sample.summary.min_count && frequent_in[row] < kLeastFrequentSamples)
                ++frequent_in[row];
        });
        test.summaries.push_back(sample.summary);
        sample = {};
    }
    keep_candidates(candidates, [&](std::uint64_t row) { return frequent_in[row] >= kLeastFrequentSamples; });
    test.tested = candidates.counts.rows;
    group.workspace().workers.for_each(samples.size(), [&](std::size_t i) {
        Summary& summary = test.summaries[i];
        summary.reported = 0;
        candidates.counts.columns[i].for_each([&](std::uint64_t /*row*/, std::uint64_t count) {
            summary.reported += count >= summary.min_count ? 1 : 0;
        });
    });
}

}  // namespace spriss
