#include "spriss/count.hpp"

#include "host/cli/options.hpp"
#include "host/cli/result_output.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

void run_count(Arguments& arguments) {
    choose_mode(arguments, Mode::sampled);
    arguments.options.histogram = !arguments.histogram.empty();
    if (arguments.histogram_max && !arguments.options.histogram)
        throw UsageError("--histogram-max needs --histogram");
    if (arguments.no_rows && !arguments.output.empty())
        throw UsageError("give only one of --no-rows and --output");
    if (arguments.no_rows) arguments.output = "/dev/null";
    Outputs outputs(arguments);
    const std::vector<std::string> inputs = outputs.inputs(arguments.operands);
    ResultOutput output(arguments, outputs);
    if (output.discards_rows() && arguments.options.histogram) {
        output.finish(count_spectrum(inputs, arguments.options));
    } else {
        output.finish(count(inputs, arguments.options));
    }
}

}  // namespace

Command count_command() {
    OptionGroup output = result_options();
    output.options.push_back(text("--histogram", "FILE",
                                  "Also write how many k-mers have each count; needs --exact",
                                  &Arguments::histogram));
    output.options.push_back(
        {"--histogram-max", "N", "Its last row, which pools all larger counts [10000]",
         [](Arguments& to, const std::string& text) { to.histogram_max = to_whole(text, 1, 100'000'000); }});
    output.options.push_back(
        flag("--no-rows", "Write no k-mers, which makes a histogram quicker", &Arguments::no_rows));
    return {"count",
            "Find the frequent k-mers of one dataset",
            "INPUT...",
            kInputHelp,
            {question_options({verify_option(), exact_option(), low_complexity_option()}), selection_group(),
             output, sampling_options({paired_option()}), resource_options(true)},
            {"spriss count gut_1.fq.gz gut_2.fq.gz --min-count 200 -o frequent.tsv",
             "spriss count gut_1.fq.gz --min-count 200 --verify -o frequent.kff",
             "spriss count gut_1.fq.gz --top 100 -o commonest.tsv",
             "spriss count gut_1.fq.gz --exact -k 21 --histogram histogram.tsv --no-rows"},
            run_count};
}

}  // namespace spriss::cli
