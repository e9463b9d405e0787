#include "spriss/count.hpp"

#include "host/cli/options.hpp"
#include "host/cli/result_output.hpp"

namespace spriss::cli {
namespace {

void run_count(Arguments& arguments) {
    choose_mode(arguments, Mode::sampled);
    arguments.options.histogram = settle_histogram(arguments);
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
    const Option only{"--only", "KMERS", "Count just these k-mers, exactly: a result, a list or FASTA",
                      [](Arguments& to, const std::string& text) {
                          if (text.empty()) throw BadValue("a name that is not empty");
                          to.options.only = text;
                      }};
    const OptionGroup output =
        with_histogram(result_options(), "Also write how many k-mers have each count; needs --exact");
    return {"count",
            "Find the frequent k-mers of one dataset",
            "INPUT...",
            kInputHelp,
            {question_options({verify_option(), exact_option(), low_complexity_option(), only}),
             selection_group(), output, sampling_options({paired_option()}), resource_options(true)},
            {"spriss count gut_1.fq.gz gut_2.fq.gz --min-count 200 -o frequent.tsv",
             "spriss count gut_1.fq.gz --min-count 200 --verify -o frequent.kff",
             "spriss count gut_1.fq.gz --top 100 -o commonest.tsv",
             "spriss count gut_1.fq.gz --only genes.fa -o of_genes.tsv",
             "spriss count gut_1.fq.gz --exact -k 21 --histogram histogram.tsv --no-rows"},
            run_count};
}

}  // namespace spriss::cli
