// The flow of a screen: index the references once, and then count their k-mers in each dataset.
#include "spriss/screen.hpp"

#include <fmt/format.h>

#include "host/count/count.hpp"
#include "host/count/streamed_reads.hpp"
#include "host/datasets/dataset_group.hpp"
#include "host/datasets/pool_warnings.hpp"
#include "host/reads/inputs.hpp"
#include "host/sampling/plan.hpp"
#include "host/screen/anchor_sieve.hpp"
#include "host/screen/skimmed_counts.hpp"

namespace spriss {
namespace {

Options checked(const std::vector<Dataset>& datasets, const ScreenOptions& references, Options options) {
    if (options.theta || options.min_count || options.fraction || has_selection(options) ||
        options.drop_low_complexity || !options.only.empty())
        throw UsageError(
            "screen counts every k-mer of the references, so it takes no threshold or selection");
    if (references.per_file && references.references.empty())
        throw UsageError("--per-file needs --references");
    if (datasets.empty()) throw UsageError("no input was given");
    check_distinct_names(datasets);
    auto standard_inputs = std::ranges::count(references.references, "-");
    for (const Dataset& dataset : datasets) standard_inputs += std::ranges::count(dataset.files, "-");
    if (standard_inputs > 1) throw UsageError("standard input can be given only once");
    options.k = options.k.value_or(references.references.empty() ? kBuiltInK : kDefaultK);
    options.mode = Mode::sampled;  // the one that allows a skim
    options.paired = false;
    validate(options);
    return options;
}

// A screen neither counts all k-mers nor sorts, so part of the threads' scratch is free for the index. The
// rest of the scratch is needed to read the inputs.
std::uint64_t room_for_kmers(std::size_t references, std::size_t datasets, const Budget& budget) {
    const std::uint64_t held = references * (kBytesPerReference + datasets * sizeof(Finding));
    budget.require_tables(held, fmt::format("screening {} datasets for {} references", datasets, references));
    return budget.tables - held + budget.all_scratch() / 8 * 3;
}

class Screener {
public:
    // The index must outlive the context, whose engines keep what they build for it.
    Screener(const ReferenceIndex& index, const Options& options, CountContext& context)
        : index_(index), options_(options), context_(context), workspace_(*context.workspace) {
        if (AnchorSieve::suits(index.shape.k, index.kmers.size())) {
            sieve_.emplace(index.shape, index.kmers);
            if (options.resources.device == "auto")
                context.engines.keep_to_cpu("few reads can hold so few k-mers");
        }
        context.engines.will_tally_often(index.kmers);
    }

    void add(std::vector<Input>& inputs, Screening& screening) {
        Stopwatch stopwatch;
        ScanSettings settings = scan_settings(options_, workspace_.budget, Records::in_pieces);
        Skim skim(inputs, options_, workspace_);
        Summary run;
        record_host(run, workspace_);
        std::optional<SkimmedCounts> counted;
        if (options_.skim)
            counted = count_in_windows(skim, settings, index_, context_.engines.cpu_matcher(index_.shape),
                                       workspace_);
        if (counted) {
            run.device_reason = "a skim is little work";
        } else {
            counted = count_in_all(inputs, std::move(settings), run);
        }
        screening.findings.push_back(
            findings_of(index_, counted->counts, counted->positions, counted->spreads, workspace_));

        run.dataset = counted->dataset;
        skim.report().record_in(run);
        add_warnings(run.warnings, warnings_of(inputs));
        run.seconds.emplace_back("screen", stopwatch.lap());
        screening.summaries.push_back(with_question(std::move(run)));
    }

private:
    SkimmedCounts count_in_all(std::vector<Input>& inputs, ScanSettings settings, Summary& run) {
        prepare_pipes(inputs, true, options_, context_);
        if (sieve_) settings.sift = std::bind_front(&AnchorSieve::sift, &*sieve_);
        StreamedReads reads(inputs, std::move(settings), "screening", std::nullopt, workspace_);
        run.device.clear();
        std::vector<std::uint64_t> counts = context_.engines.tally(reads, index_.shape, index_.kmers, 0, run);
        if (!reads.dataset()) reads.for_each([](const PackedBatch&) {});
        const Statistics dataset = reads.dataset().value_or(Statistics());
        run.bytes_read = reads.bytes_read();
        return {dataset, dataset.kmers, std::move(counts)};
    }

    [[nodiscard]] Summary with_question(Summary summary) const {
        summary.mode = summary.skimmed ? Mode::sampled : Mode::exact;
        summary.k = index_.shape.k;
        summary.canonical = index_.shape.canonical;
        summary.seed = options_.seed;
        summary.min_quality = options_.min_quality;
        summary.compress_homopolymers = options_.compress_homopolymers;
        summary.reported = index_.kmers.size();
        return summary;
    }

    const ReferenceIndex& index_;
    const Options& options_;
    CountContext& context_;
    Workspace& workspace_;
    std::optional<AnchorSieve> sieve_;
};

void warn_of_empty(Screening& screening) {
    const auto is_empty = [](const Summary& summary) { return summary.dataset.kmers == 0; };
    const auto first = std::ranges::find_if(screening.summaries, is_empty);
    if (first == screening.summaries.end()) return;
    screening.warnings.push_back(fmt::format(
        "in {}, no read holds a {}-mer, so nothing can be found.",
        name_with_others(screening.datasets[static_cast<std::size_t>(first - screening.summaries.begin())],
                         std::ranges::count_if(screening.summaries, is_empty)),
        first->k));
}

void warn_of_shallow_identities(Screening& screening) {
    const auto is_in_doubt = [](const Finding& one) {
        return one.depth > 0 && one.depth <= kHighestCorrectedDepth && one.identity < 0.99;
    };
    for (const std::vector<Finding>& findings : screening.findings) {
        const auto first = std::ranges::find_if(findings, is_in_doubt);
        if (first == findings.end()) continue;
        screening.warnings.push_back(
            fmt::format("at a depth of {} or less, as that of {}, the identity is too low if mates overlap "
                        "or reads are duplicated.",
                        kHighestCorrectedDepth,
                        screening.references[static_cast<std::size_t>(first - findings.begin())].name));
        return;
    }
}

}  // namespace

Screening screen(const std::vector<Dataset>& datasets, const ScreenOptions& references,
                 const Options& asked) {
    Stopwatch stopwatch;
    const Options options = checked(datasets, references, asked);
    Demands demands{.large_tables = true};
    demands.hold_files(references.references);
    for (const Dataset& dataset : datasets) demands.hold_files(dataset.files);
    const auto workspace =
        std::make_shared<Workspace>(options.resources, Budget::of(options.resources, demands));
    std::optional<ReferenceIndex> index;
    CountContext context(workspace, options.resources.device);
    // A file that is not there shows before any work.
    std::vector<std::vector<Input>> inputs;
    inputs.reserve(datasets.size());
    for (const Dataset& dataset : datasets) inputs.push_back(open_inputs(dataset.files, options));

    const ReferenceFiles files(references, options, *workspace);
    index = ReferenceIndex::of(files, {options.k.value_or(kDefaultK), options.canonical},
                               room_for_kmers(files.references().size(), datasets.size(), workspace->budget));
    Screening screening{.references = index->references,
                        .datasets = datasets,
                        .warnings = files.warnings(),
                        .asked_to_skim = options.skim};
    add_warnings(screening.warnings, index->warnings);
    Screener screener(*index, options, context);
    const double indexing = stopwatch.lap();

    for (std::vector<Input>& of_dataset : inputs) {
        screener.add(of_dataset, screening);
        add_warnings(screening.warnings, screening.summaries.back().warnings);
        of_dataset.clear();
    }
    Summary& first = screening.summaries[0];
    first.seconds.emplace(first.seconds.begin(), "index", indexing);
    screening.warnings = pool_warnings(screening.warnings);
    warn_of_empty(screening);
    warn_of_shallow_identities(screening);
    return screening;
}

}  // namespace spriss
