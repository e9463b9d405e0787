// A subcommand as data, from which come its parser, its --help, its man page and its shell completion.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "spriss/options.hpp"

namespace spriss::cli {

// Everything that a command line can say.
struct Arguments {
    std::vector<std::string> operands;
    Options options;
    std::string output;
    std::string second_output;
    std::string format;
    std::string summary;
    std::string histogram;
    std::string plan;
    std::string fasta;
    std::string samples;
    std::string matrix;
    std::string counts;
    std::string report;
    std::string known;
    std::vector<std::string> references;
    std::vector<std::string> multiqc;
    bool per_file = false;
    std::string assembly;
    std::string contig_qv;
    std::string unsupported;
    std::optional<std::uint64_t> ploidy;
    std::string contigs;
    std::string by;
    std::string groups;
    std::vector<std::string> covariates;
    std::optional<double> fdr;
    std::optional<std::uint64_t> permutations;
    std::string distance = "bray-curtis";
    std::optional<std::uint64_t> reads;
    std::optional<std::uint64_t> kmers;
    std::optional<std::uint64_t> longest_read;
    std::optional<std::uint64_t> histogram_max;
    std::optional<std::uint64_t> min_hits;
    std::optional<double> min_share;
    std::optional<double> rho;
    bool invert = false;
    bool no_rows = false;
    bool verify = false;
    bool no_verify = false;
    bool exact = false;
    bool benchmark = false;
    bool bounds = false;
    bool dry_run = false;
    bool positions = false;
    bool check_counts = false;
    bool quiet = false;
    std::vector<std::string> warnings;  // about the command line itself
};

struct Option {
    std::string names;  // as "-o,--output"
    std::string value;  // its placeholder in help, or its choices as "a|b"; empty for a flag
    std::string help;
    // Throws BadValue.
    std::function<void(Arguments&, const std::string&)> set;
    bool repeats = false;  // if so, `set` is called for each time that it is given
};

struct OptionGroup {
    std::string title;
    std::vector<Option> options;
};

struct Command {
    std::string name;
    std::string purpose;
    std::string operands;  // as in the usage line
    std::string operand_help;
    std::vector<OptionGroup> groups;
    std::vector<std::string> examples;
    std::function<void(Arguments&)> run;
};

Command count_command();
Command assemble_command();
Command filter_command();
Command screen_command();
Command profile_command();
Command plan_command();
Command sample_command();
Command estimate_command();
Command query_command();
Command info_command();
Command combine_command();
Command compare_command();
Command diff_command();
Command doctor_command();

// Commands that serve one purpose, as --help and the manual list them.
struct CommandGroup {
    std::string title;
    std::vector<Command> commands;
};

inline std::vector<CommandGroup> command_groups() {
    return {{"Find what is in reads", {screen_command(), assemble_command(), filter_command()}},
            {"Describe a genome", {profile_command()}},
            {"Compare datasets", {compare_command(), diff_command()}},
            {"Count k-mers, and work with saved results",
             {count_command(), query_command(), info_command(), combine_command()}},
            {"Take the steps of a sampled count one by one",
             {plan_command(), sample_command(), estimate_command()}},
            {"Check this machine", {doctor_command()}}};
}

inline std::vector<Command> all_commands() {
    std::vector<Command> commands;
    for (const CommandGroup& group : command_groups())
        commands.insert(commands.end(), group.commands.begin(), group.commands.end());
    return commands;
}

constexpr const char* kPurpose = "Count the k-mers of sequencing reads, and answer questions with them";

constexpr const char* kInputHelp =
    "An INPUT is FASTA, FASTQ, SAM, BAM or CRAM, compressed or not, or a folder of them;\n"
    "- is standard input, and @FILE is a list of paths. All of them together are one dataset.";

constexpr const char* kResultHelp =
    "A RESULT is a KFF file, a KMC database as NAME or NAME.kmc_pre, or text: a list of k-mers,\n"
    "our TSV or CSV, or a dump from KMC, Jellyfish or meryl.";

}  // namespace spriss::cli
