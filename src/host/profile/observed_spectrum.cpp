#include "host/profile/observed_spectrum.hpp"

#include <bit>

#include <fmt/format.h>

#include "host/bytes/compression.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/count/count.hpp"
#include "host/count/streamed_reads.hpp"
#include "host/formats/histogram_text.hpp"
#include "host/kmers/hash_sample.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/open_reads.hpp"
#include "host/results/load_result.hpp"
#include "host/results/question.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/profile.hpp"

namespace spriss {
namespace {

Observation sampled_by_hash(const std::vector<Input>& inputs, Options options, CountContext& context) {
    constexpr std::size_t kParts = 16;
    Stopwatch stopwatch;
    Workspace& workspace = *context.workspace;
    workspace.budget.require_tables(HashSample::kBytes, "without --exact, a profile");
    HashSample sample;
    StreamedReads reads(inputs, scan_settings(options, workspace.budget, Records::in_pieces), "counting",
                        std::nullopt, workspace);
    Summary run;
    context.engines.sample(reads, options.k.value_or(kProfileK), sample, run);

    options.mode = Mode::exact;
    Summary summary = make_plan(reads.dataset().value_or(Statistics()), options);
    record_host(summary, workspace);
    std::tie(summary.device, summary.device_reason, summary.gpu_name) =
        std::tie(run.device, run.device_reason, run.gpu_name);
    summary.bytes_read = reads.bytes_read();
    summary.warnings = warnings_of(inputs);

    ObservedSpectrum spectrum{.one_in = sample.one_in(),
                              .parts = sample.histograms(kParts),
                              .positions = real(summary.dataset.kmers)};
    for (Histogram& part : spectrum.parts) {
        for (auto& [count, kmers] : part) spectrum.rows[count] += kmers *= spectrum.one_in;
    }
    if (spectrum.one_in > 1) summary.mode = Mode::sampled;
    if (spectrum.one_in == 1) spectrum.parts.clear();
    summary.seconds = {{"count", stopwatch.lap()}};
    return {std::move(spectrum), {.summary = std::move(summary)}};
}

Observation counted_exactly(std::vector<Input>& inputs, Options options, bool needs_rows,
                            CountContext& context) {
    options.mode = Mode::exact;
    options.histogram = true;
    ResultData data = count_exactly(inputs, options, needs_rows ? Rows::kept : Rows::dropped, context);
    return {{.rows = data.histogram.value_or(Histogram()), .positions = real(data.summary.dataset.kmers)},
            std::move(data)};
}

// Guesses whether the histogram was capped. A k-mer counter either piles all higher counts into its last row
// or leaves them out, and the file marks neither. But a complete histogram thins out toward its end.
std::optional<std::uint64_t> find_cap(const HistogramText& text, double positions) {
    const Histogram& rows = text.rows;
    constexpr std::uint64_t kRowsBefore = 5;
    if (rows.empty() || rows.rbegin()->first <= kRowsBefore) return std::nullopt;
    const auto [last, kmers] = *rows.rbegin();
    double before = 0;
    for (auto row = rows.lower_bound(last - kRowsBefore); row->first < last; ++row)
        before += real(row->second) / kRowsBefore;
    const bool is_round = last % 50 <= 1 || std::has_single_bit(last + 1);
    const bool is_pile = kmers >= 5 && real(kmers) > 4 * before &&
                         ((is_round && last >= 99) || (before >= 20 && !text.ends_in_zeros));
    // The share of positions that would lie past the last row, if the tail went on falling as the cube of the
    // count.
    const double beyond = before * real(last) * real(last) / positions;
    const bool is_cut = !text.ends_in_zeros && before >= 2 && beyond > (is_round && last >= 99 ? 0.005 : 0.2);
    return is_pile || is_cut ? std::optional(last) : std::nullopt;
}

Observation of_histogram(const Input& input, HistogramText text, const Options& asked) {
    if (text.k && asked.k && text.k != asked.k)
        throw UsageError(
            fmt::format("{}: it has k = {}, but this run has k = {}", input.name(), *text.k, *asked.k));
    if (asked.min_quality != 0)
        throw UsageError(input.name() + ": it is a histogram, and --min-quality needs the reads");
    Summary summary{.k = text.k.value_or(asked.k.value_or(kProfileK))};
    if (!text.k && !asked.k)
        summary.notes.push_back(fmt::format(
            "A histogram does not say what k it has, so {} is assumed. -k gives another.", kProfileK));
    const double seen = positions_of(text.rows);
    if (seen > 0x1p63) throw Error(input.name() + ": its numbers are too large for a histogram of k-mers");
    const std::optional<std::uint64_t> cap = find_cap(text, seen);
    ObservedSpectrum spectrum{.rows = std::move(text.rows),
                              .positions = text.positions ? real(*text.positions) : seen};
    spectrum.cap = cap;
    if (!spectrum.rows.empty()) spectrum.lowest = spectrum.rows.begin()->first;
    if (spectrum.lowest > 1) spectrum.positions_below.reset();
    summary.dataset.kmers = static_cast<std::uint64_t>(spectrum.positions);
    return {std::move(spectrum), {.summary = std::move(summary)}};
}

void check_has_spectrum(const std::string& name, const ResultData& data, const Options& asked,
                        bool needs_rows) {
    Question question = question_of(asked);
    question.canonical = true;
    check_fits<UsageError>(name, data, question);
    const Provenance& provenance = data.provenance;
    const Gaps& gaps = provenance.gaps;
    if (provenance.mode != Mode::exact || gaps.only || gaps.top != 0 || gaps.distinct != 0 ||
        (!data.summary.combined.empty() && !provenance.has_frequencies))
        throw Error(
            name +
            ": it is not an exact count of one dataset's k-mers, so it has no spectrum. Give the reads");
    if (needs_rows && (gaps.min_count > 1 || gaps.max_count != 0 || gaps.low_complexity))
        throw Error(
            fmt::format("{}: it lacks {}, which would pass for errors of the assembly. Give the reads", name,
                        describe(gaps)));
    if (needs_rows && data.summary.compress_homopolymers)
        throw Error(name +
                    ": it was counted with --compress-homopolymers, unlike the assembly. Give the reads");
}

Observation of_saved(const std::string& name, ResultData data, const Options& asked, bool needs_rows) {
    check_has_spectrum(name, data, asked, needs_rows);
    const Gaps& gaps = data.provenance.gaps;
    ObservedSpectrum spectrum{.rows = histogram_of(data), .lowest = gaps.min_count};
    const double seen = spectrum.positions = positions_of(spectrum.rows);
    if (gaps.max_count != 0 || gaps.capped_at != 0)
        spectrum.cap = gaps.capped_at != 0 ? gaps.capped_at : gaps.max_count;
    if (data.provenance.has_frequencies && !spectrum.cap && !gaps.low_complexity) {
        spectrum.positions = real(data.summary.dataset.kmers);
        spectrum.positions_below = spectrum.positions - seen;
    } else if (gaps.min_count > 1) {
        spectrum.positions_below.reset();
    }
    if (data.summary.compress_homopolymers)
        data.summary.warnings.push_back(
            name +
            ": it was counted with --compress-homopolymers, so the size is that of the compressed genome.");
    record_host(data.summary, *data.workspace);
    return {std::move(spectrum), std::move(data)};
}

// A pipe that is compressed is taken for reads. Any other that does not begin as reads is copied to a file,
// where it can be looked into.
void spool_unless_reads(Input& input, Workspace& workspace) {
    const Interrupt interrupt = [&] { workspace.check_cancelled(); };
    const std::string_view head = input.peek_pipe(kKiB, interrupt);
    if (!detect_compression(head) && !begins_as_reads(head)) input.spool(workspace.tmp_dir, interrupt);
}

std::optional<HistogramText> read_if_histogram(const Input& input, Workspace& workspace, Warnings& warnings) {
    std::optional<HistogramText> text;
    if (!input.size()) return text;
    const auto parse = [&](Stream& stream) {
        if (begins_as_histogram(stream.peek(4 * kKiB).substr(0, 4 * kKiB))) text = read_histogram(stream);
    };
    parse_file(input, warnings, parse, [&] { workspace.check_cancelled(); }, workspace.budget.window());
    return text;
}

}  // namespace

double positions_of(const Histogram& rows) {
    double positions = 0;
    for (const auto& [count, kmers] : rows) positions += real(count) * real(kmers);
    return positions;
}

Observation observe(const std::vector<std::string>& paths, const Options& asked, bool needs_rows,
                    CountContext& context) {
    Workspace& workspace = *context.workspace;
    Options options = asked;
    options.k = asked.k.value_or(kProfileK);
    std::vector<Input> inputs = open_inputs(paths, options);
    if (Input& input = inputs[0]; inputs.size() == 1) {
        if (input.is_pipe()) spool_unless_reads(input, workspace);
        if (std::optional<ResultData> saved = load_if_saved(input, context.workspace, hints_of(options)))
            return of_saved(input.name(), std::move(*saved), asked, needs_rows);
        Warnings warnings;
        if (std::optional<HistogramText> text = read_if_histogram(input, workspace, warnings)) {
            if (needs_rows)
                throw UsageError(input.name() +
                                 ": it is a histogram, and --assembly needs the reads or their k-mers");
            Observation observation = of_histogram(input, std::move(*text), asked);
            observation.data.summary.warnings = warnings;
            record_host(observation.data.summary, workspace);
            return observation;
        }
    }
    if (needs_rows || options.mode == Mode::exact)
        return counted_exactly(inputs, options, needs_rows, context);
    return sampled_by_hash(inputs, options, context);
}

}  // namespace spriss
