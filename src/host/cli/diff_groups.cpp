#include "host/cli/diff_groups.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/cli/console.hpp"
#include "host/cli/datasets.hpp"
#include "host/cli/options.hpp"
#include "host/datasets/preview.hpp"
#include "host/datasets/variables.hpp"
#include "host/groups/study.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

// A group's name may hold a comma, so the cut is made where both sides name a group, if there is such a
// place.
std::vector<std::string> two_groups(const std::string& text, const SheetColumn* column) {
    if (text.empty()) return {};
    for (std::size_t cut = text.find(','); column != nullptr && cut != std::string::npos;
         cut = text.find(',', cut + 1)) {
        std::vector sides{text.substr(0, cut), text.substr(cut + 1)};
        if (std::ranges::all_of(
                sides, [&](const std::string& side) { return std::ranges::count(column->values, side) > 0; }))
            return sides;
    }
    return split(text, ',');
}

std::string describe_samples(const GroupTest& test) {
    const std::vector<std::string>& groups = test.design.groups;
    const auto [least, most] = std::ranges::minmax_element(test.summaries, {}, &Summary::min_count);
    std::string text = describe_notes(test.notes);
    text += field("Samples",
                  fmt::format("{} of {} against {} of {}",
                              std::ranges::count(test.datasets, groups[0], &Dataset::group), groups[0],
                              std::ranges::count(test.datasets, groups[1], &Dataset::group), groups[1]));
    if (!test.design.covariates.empty())
        text += field("Covariates", fmt::format("{}", fmt::join(test.design.covariates, ", ")));
    const std::string highest =
        least->min_count == most->min_count ? "" : " to " + with_commas(most->min_count);
    return text + describe_bases(*least) +
           field("Threshold", fmt::format("a count of {}{}", with_commas(least->min_count), highest));
}

std::string describe_test(const GroupTest& test) {
    constexpr std::size_t kShown = 10;
    std::string text = describe_samples(test);
    text += field("Tested", fmt::format("{} {}-mers that are frequent in two samples or more",
                                        with_commas(test.tested), test.summaries[0].k));
    text +=
        field("Hits",
              fmt::format("{} at a false discovery rate of {}, which holds on average and not in each study",
                          with_commas(test.hits.size()), test.design.fdr));
    text += field("Contigs", with_commas(test.contigs.size()));
    for (const GroupContig& contig : std::span(test.contigs).first(std::min(kShown, test.contigs.size()))) {
        text += field("", fmt::format("{:<10}{:>9} bases  log2 ratio {:+.2f}  q {:.1e}{}{}", contig.name,
                                      with_commas(contig.sequence.size()), contig.log2_ratio, contig.q,
                                      contig.known.empty() ? "" : "  ", contig.known));
    }
    const auto counted =
        std::ranges::find_if(test.summaries, [](const Summary& one) { return !one.device.empty(); });
    if (counted == test.summaries.end()) return text;
    Summary run = *counted;
    run.seconds = {{"all", test.seconds}};
    return text + describe_device(run);
}

}  // namespace

OptionGroup group_test_options() {
    return {"Groups of samples",
            {text("--by", "COLUMN", "Test the groups in this column of --samples", &Arguments::by),
             repeated("--covariate", "COLUMN", "Adjust for this column of numbers or categories",
                      &Arguments::covariates),
             text("--groups", "A,B", "The two to compare, as B over A [the sheet's two, in its order]",
                  &Arguments::groups),
             {"--fdr", "X", "List the k-mers up to this false discovery rate [0.05]",
              [](Arguments& to, const std::string& text) { to.fdr = to_real(text); }},
             text("--matrix", "FILE", "Also write every tested k-mer's count in every sample",
                  &Arguments::matrix),
             text("--contigs", "FILE", "Also write the contigs that the hits make, as FASTA",
                  &Arguments::contigs),
             text("--known", "FILE", "FASTA of more sequences to name among the contigs", &Arguments::known),
             text("--report", "FILE", "Also write a page of figures, as HTML", &Arguments::report),
             flag("--dry-run", "Only check the design, and print the samples as JSON", &Arguments::dry_run)}};
}

void refuse_group_test_options(const Arguments& arguments) {
    const std::array given{std::pair("--covariate", !arguments.covariates.empty()),
                           std::pair("--groups", !arguments.groups.empty()),
                           std::pair("--fdr", arguments.fdr.has_value()),
                           std::pair("--matrix", !arguments.matrix.empty()),
                           std::pair("--contigs", !arguments.contigs.empty()),
                           std::pair("--known", !arguments.known.empty()),
                           std::pair("--report", !arguments.report.empty()),
                           std::pair("--dry-run", arguments.dry_run)};
    for (const auto& [option, is_given] : given) {
        if (is_given)
            throw UsageError(
                fmt::format("{} needs --by, which names the column of groups in --samples", option));
    }
}

void run_group_test(Arguments& arguments) {
    if (arguments.rho || arguments.no_verify) {
        throw UsageError(fmt::format("{} is for two datasets, and cannot go with --by",
                                     arguments.rho ? "--rho" : "--no-verify"));
    }
    choose_mode(arguments, Mode::sampled);
    Outputs outputs(arguments);
    const SampleSheet sheet = read_sheet(arguments, outputs, "--by");
    const GroupOptions design{arguments.by, arguments.covariates,
                              two_groups(arguments.groups, find_column(sheet, arguments.by)),
                              arguments.fdr.value_or(GroupOptions().fdr), arguments.known};
    const Study study = Study::of(sheet, design, arguments.options);
    if (arguments.dry_run) {
        outputs.open("-").write(preview_json(study.datasets, study.covariates,
                                             outputs.collect(study.warnings), arguments.options));
        return outputs.commit();
    }
    // These are said now, while a long run can still be stopped.
    outputs.warn(study.warnings);
    if (arguments.format == "fasta")
        throw UsageError("with --by, the hits are a table. --contigs writes FASTA");
    const FileFormat format = outputs.choose_format({FileFormat::tsv, FileFormat::csv});
    OutputFile& hits = outputs.open(arguments.output);
    OutputFile* matrix = outputs.open_if_named(arguments.matrix, {FileFormat::tsv, FileFormat::csv});
    OutputFile* contigs = outputs.open_if_named(arguments.contigs, {FileFormat::fasta});
    OutputFile* report = outputs.open_if_named(arguments.report, {FileFormat::html});
    OutputFile* summary = outputs.open_summary();

    GroupTest test = diff_groups(sheet, design, arguments.options);
    clear_progress();
    test.warnings = outputs.collect(test.warnings);
    write_hits(test, separator_of(format), hits);
    if (matrix != nullptr) write_matrix(test, separator_of(matrix->path()), *matrix);
    if (contigs != nullptr) write_contigs(test, *contigs);
    if (report != nullptr) report->write(to_html(test));
    if (summary != nullptr) summary->write(to_json(test));
    outputs.commit();
    if (!arguments.quiet) say(describe_test(test));
    outputs.warn();
}

}  // namespace spriss::cli
