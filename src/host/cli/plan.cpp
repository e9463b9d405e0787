#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/count.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

Option statistic(std::string name, std::string help, std::optional<std::uint64_t> Arguments::* member) {
    return {std::move(name), "N", std::move(help), [member](Arguments& to, const std::string& text) {
                to.*member = to_whole(text, 1, std::uint64_t{1} << 55);
            }};
}

Statistics given_statistics(const Arguments& arguments) {
    if (!arguments.operands.empty() || !arguments.reads || !arguments.kmers || !arguments.longest_read) {
        throw UsageError("give either input files, or all three of --reads, --kmers and --longest-read");
    }
    if (arguments.options.skim) throw UsageError("--skim needs input files");
    const unsigned k = arguments.options.k.value_or(kDefaultK);
    if (*arguments.longest_read < k)
        throw UsageError(
            fmt::format("--longest-read {} is out of range: k ({}) or more", *arguments.longest_read, k));
    return {*arguments.reads, *arguments.kmers, *arguments.longest_read - k + 1};
}

std::string describe(const Plan& plan) {
    const Summary& summary = plan.summary;
    const Statistics& dataset = summary.dataset;
    std::string text = describe_plan(summary);
    if (dataset.kmers == 0) return text;
    text +=
        field("Per read", fmt::format("{:.2f} k-mers on average, and at most {}",
                                      static_cast<double>(dataset.kmers) / static_cast<double>(dataset.reads),
                                      with_commas(dataset.max_kmers_per_read)));
    if (summary.mode != Mode::exact && !summary.skimmed) {
        text += field("Error", fmt::format("epsilon = {:.3g}, delta = {:g}", summary.epsilon, summary.delta));
        text += field("Guarantee",
                      fmt::format("k-mers are reported from a frequency of {:.3g} ({:.0f} times theta)",
                                  summary.theta_tilde, summary.theta_tilde / summary.theta));
    }
    text += field("Memory", fmt::format("about {} MB on the CPU; with a lower --memory it spills to disk",
                                        with_commas(plan.expected_memory >> 20)));
    if (plan.hoeffding_reads == 0) return text;
    return text +
           field("No bags",
                 fmt::format("Hoeffding's bound would need {:.2e} reads, the pseudodimension bound {:.2e}",
                             plan.hoeffding_reads, plan.pseudodimension_reads));
}

void run_plan(Arguments& arguments) {
    choose_mode(arguments, Mode::sampled);
    Outputs outputs(arguments);
    const bool from_files = !arguments.reads && !arguments.kmers && !arguments.longest_read;
    const std::vector<std::string> inputs =
        from_files ? outputs.inputs(arguments.operands) : std::vector<std::string>();
    const FileFormat format = outputs.choose_format({FileFormat::unstated, FileFormat::json});
    OutputFile& out = outputs.open(arguments.output);
    OutputFile* summary = outputs.open_summary();
    Plan result = from_files ? plan(inputs, arguments.options)
                             : plan_for(given_statistics(arguments), arguments.options);
    result.summary.warnings = outputs.collect(result.summary.warnings);
    clear_progress();
    out.write(format == FileFormat::json ? to_json(result) : describe(result));
    if (summary != nullptr) summary->write(to_json(result));
    outputs.commit();
    outputs.warn();
}

}  // namespace

Command plan_command() {
    return {"plan",
            "Show a dataset's statistics and sample size, without counting",
            "[INPUT...]",
            kInputHelp,
            {question_options({verify_option(), exact_option()}),
             {"In place of input",
              {statistic("--reads", "Reads in the dataset", &Arguments::reads),
               statistic("--kmers", "K-mer positions in the dataset", &Arguments::kmers),
               statistic("--longest-read", "Bases in the longest read", &Arguments::longest_read)}},
             {"Output",
              {text("-o,--output", "FILE", "Where the plan goes [standard output]", &Arguments::output),
               text("--format", "text|json", "Its format [by extension, else text]", &Arguments::format),
               summary_option(), quiet_option()}},
             sampling_options({paired_option()}),
             resource_options(false)},
            {"spriss plan gut_1.fq.gz --min-count 200",
             "spriss plan --reads 138050470 --kmers 8819242497 --longest-read 95 --theta 2.5e-8"},
            run_plan};
}

}  // namespace spriss::cli
