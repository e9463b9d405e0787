#include "spriss/filter.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/cpu/matcher.hpp"
#include "host/formats/read_outputs.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/record_stream.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/results/kmer_set.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// Takes the reads that are not wanted out of blocks, on one thread.
class Sieve {
public:
    Sieve(const Matcher& matcher, const ParseSettings& parse, const FilterOptions& options)
        : matcher_(matcher), k_(parse.k), rules_(parse.rules), options_(options) {}

    void sift(ReadBlock& block) {
        if (block.reads.empty()) return;
        const std::size_t mates = options_.paired ? 2 : 1;
        const std::span<const Read> reads = options_.paired ? mates_of(block) : std::span(block.reads);
        count_hits(reads);
        std::size_t kept = 0;
        for (std::size_t unit = 0; unit < block.reads.size(); ++unit) {
            const std::size_t first = unit * mates;
            const std::size_t last = first + mates - 1;
            if ((passes(reads[first], hits_[first]) || passes(reads[last], hits_[last])) == options_.invert)
                continue;
            block.texts[kept * mates] = block.texts[first];
            block.texts[kept * mates + mates - 1] = block.texts[last];
            block.reads[kept++] = block.reads[unit];
        }
        block.reads.resize(kept);
        block.texts.resize(kept * mates);
    }

private:
    std::span<Read> mates_of(const ReadBlock& block) {
        mates_.clear();
        for (const RecordText& text : block.texts)
            mates_.reads.push_back(rules_.apply(text.sequence, text.quality, k_, mates_));
        return mates_.reads;
    }

    void count_hits(std::span<const Read> reads) {
        hits_.assign(reads.size(), 0);
        for (std::size_t next = 0; next < reads.size();) {
            batch_.clear();
            const std::size_t end = next + pack_reads(reads.subspan(next), k_, kBatchCells, batch_);
            read_of_cell_.resize(batch_.cells());
            for (auto cell = read_of_cell_.begin(); next < end; ++next)
                cell = std::fill_n(cell, reads[next].kmers > 0 ? cells_for(reads[next].length) : 0,
                                   static_cast<std::uint32_t>(next));
            matcher_.match(batch_, [&](std::span<const Match> matches) {
                for (const Match& match : matches)
                    hits_[read_of_cell_[match.position / kCellBases]] += match.count;
            });
        }
    }

    [[nodiscard]] bool passes(const Read& read, std::uint32_t hits) const {
        if (!options_.min_share) return hits >= options_.min_hits.value_or(1);
        return hits > 0 && real(hits) / real(read.kmers) >= *options_.min_share;
    }

    const Matcher& matcher_;
    unsigned k_;
    BaseRules rules_;
    const FilterOptions& options_;
    PackedBatch batch_;
    ReadBlock mates_;
    std::vector<std::uint32_t> read_of_cell_;
    std::vector<std::uint32_t> hits_;
};

std::shared_ptr<Workspace> workspace_for(const std::vector<std::string>& paths,
                                         const FilterOptions& options) {
    validate({.k = options.k});
    if (options.min_hits && options.min_share)
        throw UsageError("give only one of --min-hits and --min-share");
    if (options.min_hits == 0U) throw UsageError("--min-hits 0 is out of range: 1 or more");
    if (options.min_share && !(*options.min_share > 0 && *options.min_share <= 1))
        throw UsageError(fmt::format("--min-share {} is out of range: above 0, up to 1", *options.min_share));
    Resources resources = options.resources;
    resources.device = "cpu";
    // One pass needs all k-mers at hand, and keeps no reads.
    const Budget budget = Budget::of(resources, Demands{.large_tables = true}.hold_files(paths));
    return std::make_shared<Workspace>(resources, budget);
}

Options set_options(const FilterOptions& options) {
    return {.k = options.k,
            .canonical = options.canonical,
            .compress_homopolymers = options.compress_homopolymers};
}

// Whether all the inputs have base qualities. Nothing if the answer depends on a pipe, which cannot be
// inspected in advance.
std::optional<bool> have_qualities(const std::vector<Input>& inputs, const ScanSettings& settings,
                                   const Workspace& workspace) {
    bool unseen = false;
    for (const Input& input : inputs) {
        unseen = unseen || !input.size();
        if (!input.size()) continue;
        const InputStart start = read_start(
            input, [&] { workspace.check_cancelled(); }, workspace.budget.window(), settings.parse);
        if (start.first_header && start.format == ReadFormat::fasta) return false;
    }
    return unseen ? std::nullopt : std::optional(true);
}

Filtered filter_by(const ListedKmers& set, const std::vector<std::string>& paths,
                   const FilterOptions& options, std::span<OutputFile> files, Workspace& workspace,
                   Stopwatch stopwatch) {
    const unsigned k = set.summary.k;
    const KmerList& kmers = set.kmers;
    const Options reading{
        .k = k,
        .paired = options.paired,
        .reference = options.reference,
        .compress_homopolymers = set.summary.compress_homopolymers || options.compress_homopolymers};
    std::vector<Input> inputs = open_inputs(paths, reading);
    ScanSettings settings = scan_settings(reading, workspace.budget, Records::whole);
    ReadOutputs outputs(files, inputs, settings, workspace);
    outputs.begin(have_qualities(inputs, settings, workspace));

    const std::unique_ptr<Matcher> matcher = make_matcher({k, set.summary.canonical}, kmers, 0, workspace);
    Filtered filtered{{.k = k,
                       .canonical = set.summary.canonical,
                       .paired = options.paired,
                       .reported = kmers.size(),
                       .compress_homopolymers = reading.compress_homopolymers}};
    Summary& summary = filtered.summary;
    summary.seconds.emplace_back("index", stopwatch.lap());

    PerWorker<Sieve> sieves(workspace.workers);
    settings.parse.keep_text = settings.parse.keep_raw = settings.in_order = true;
    settings.stage = "filtering";
    settings.sift = [&](ReadBlock& block) { sieves.local(*matcher, settings.parse, options).sift(block); };
    const ScanTotals totals =
        scan(inputs, settings, workspace, [&](const ReadBlock& block, const ScanProgress&) {
            for (std::size_t index = 0; index < block.reads.size(); ++index) outputs.write(block, index);
            filtered.kept += block.reads.size();
        });

    summary.dataset = totals.dataset;
    summary.bytes_read = totals.bytes;
    summary.warnings = warnings_of(inputs);
    if (kmers.size() == 0) summary.warnings.emplace_back("the set of k-mers is empty, so no read passes.");
    if (totals.dataset.reads > 0 && totals.dataset.kmers == 0)
        summary.warnings.push_back(fmt::format("no read holds a {}-mer, so none passes.", k));
    record_host(summary, workspace);
    summary.seconds.emplace_back("filter", stopwatch.lap());
    summary.serial_seconds = workspace.workers.serial_seconds();
    return filtered;
}

}  // namespace

Filtered filter(const std::string& kmers, const std::vector<std::string>& inputs,
                const FilterOptions& options, std::span<OutputFile> files) {
    const Stopwatch stopwatch;
    const std::shared_ptr<Workspace> workspace = workspace_for(inputs, options);
    if (kmers == "-" && std::ranges::count(inputs, "-") > 0)
        throw UsageError("standard input can be given only once");
    const ListedKmers set = read_kmer_list(kmers, set_options(options), workspace);
    Filtered filtered = filter_by(set, inputs, options, files, *workspace, stopwatch);
    add_warnings(filtered.summary.warnings, set.summary.warnings);
    return filtered;
}

Filtered filter(const Result& kmers, const std::vector<std::string>& inputs, const FilterOptions& options,
                std::span<OutputFile> files) {
    const std::shared_ptr<Workspace> workspace = workspace_for(inputs, options);
    check_set_fits("the set of k-mers", kmers.data(), set_options(options));
    const Stopwatch stopwatch;
    return filter_by(list_kmers(kmers.data(), workspace->budget), inputs, options, files, *workspace,
                     stopwatch);
}

}  // namespace spriss
