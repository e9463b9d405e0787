#include "host/cli/options.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/reads/base_rules.hpp"
#include "shared/kmer_word.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

template <class T>
std::optional<T> parse(std::string_view text) {
    T value{};
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

std::uint64_t to_bytes(const std::string& text) {
    if (const std::optional<std::uint64_t> bytes = parse_size(text)) return *bytes;
    throw BadValue("a size with its unit, from 64M up, such as 500M or 4G");
}

template <class Member>
Option real_option(std::string names, std::string help, Member Options::* member) {
    return {std::move(names), "X", std::move(help),
            [member](Arguments& to, const std::string& text) { to.options.*member = to_real(text); }};
}

OptionGroup with(OptionGroup group, const std::vector<Option>& more) {
    group.options.insert(group.options.end(), more.begin(), more.end());
    return group;
}

}  // namespace

std::uint64_t to_whole(const std::string& text, std::uint64_t least, std::uint64_t most) {
    std::optional<std::uint64_t> value = parse<std::uint64_t>(text);
    if (const double real = parse<double>(text).value_or(-1);
        !value && real >= 0 && real < 0x1p53 && real == std::floor(real)) {
        value = static_cast<std::uint64_t>(real);
    }
    if (!value || *value < least || *value > most)
        throw BadValue(fmt::format("a whole number from {} to {}", least, most));
    return *value;
}

double to_real(const std::string& text) {
    const std::optional<double> value = parse<double>(text);
    if (!value) throw BadValue("a number, such as 0.5 or 1e-7");
    return *value;
}

std::size_t to_choice(const std::string& text, const std::string& choices) {
    const std::vector<std::string> names = split(choices, '|');
    const auto found = std::ranges::find(names, text);
    if (found == names.end()) throw BadValue(fmt::format("one of {}", fmt::join(names, ", ")));
    return static_cast<std::size_t>(found - names.begin());
}

std::vector<std::string> split(const std::string& text, char separator) {
    std::vector<std::string> parts(1);
    for (const char c : text) {
        if (c == separator) {
            parts.emplace_back();
        } else {
            parts.back() += c;
        }
    }
    return parts;
}

Option flag(std::string names, std::string help, bool Arguments::* member) {
    return {std::move(names), "", std::move(help),
            [member](Arguments& to, const std::string&) { to.*member = true; }};
}

Option text(std::string names, std::string value, std::string help, std::string Arguments::* member) {
    auto set = [member, value](Arguments& to, const std::string& given) {
        if (value.find('|') != std::string::npos) to_choice(given, value);
        if (given.empty()) throw BadValue("a name that is not empty");
        to.*member = given;
    };
    return {std::move(names), std::move(value), std::move(help), std::move(set)};
}

Option repeated(std::string names, std::string value, std::string help,
                std::vector<std::string> Arguments::* member) {
    auto set = [member](Arguments& to, const std::string& given) {
        if (given.empty()) throw BadValue("a name that is not empty");
        (to.*member).push_back(given);
    };
    return {std::move(names), std::move(value), std::move(help) + "; may repeat", set, /*repeats=*/true};
}

OptionGroup question_options(const std::vector<Option>& more) {
    return with(
        {"What to find",
         {k_option("K-mer length, 1 to 256 [31]"),
          real_option("--theta", "Threshold, as a share of all k-mer positions [1e-7]", &Options::theta),
          whole_option("--min-count", "Threshold, as a count in the whole dataset", &Options::min_count, 1),
          real_option("--fraction", "Use the lowest threshold that samples at most this share of the reads",
                      &Options::fraction),
          strand_option(), quality_option(), homopolymer_option(), reference_option()}},
        more);
}

OptionGroup sampling_options(const std::vector<Option>& more) {
    static const std::string kEstimators = "binomial|reads|bags";
    return with(
        {"Sampling",
         {skim_option(),
          seed_option(),
          real_option("--epsilon", "Error allowed in a frequency [theta - 2/positions]", &Options::epsilon),
          real_option("--delta", "Probability that the guarantee fails [0.1]", &Options::delta),
          whole_option(
              "--bag-size",
              "Reads in each bag, which is an equal part of the sample [0.9/(theta * k-mers per read)]",
              &Options::bag_size, 1),
          {"--estimator", kEstimators, "How to tell the number of bags that hold a k-mer [binomial]",
           [](Arguments& to, const std::string& text) {
               to.options.estimator = static_cast<Estimator>(to_choice(text, kEstimators));
           }}}},
        more);
}

OptionGroup selection_group() {
    return {
        "Selection",
        {whole_option("--max-count", "Leave out k-mers that occur more often than this", &Options::max_count,
                      1),
         whole_option("--top", "Keep only this many of the commonest k-mers; needs no threshold",
                      &Options::top, 1),
         real_option("--distinct",
                     "Keep the k-mers that are commoner than this share of the distinct ones; needs --exact",
                     &Options::distinct)}};
}

OptionGroup resource_options(bool with_device) {
    OptionGroup group{
        "Resources",
        {{"-t,--threads", "N", "Threads [the cores that this process may use]",
          [](Arguments& to, const std::string& text) {
              to.options.resources.threads = static_cast<unsigned>(to_whole(text, 1, 1024));
          }},
         {"--memory", "SIZE", "Ceiling on resident memory, such as 4G [3/4 of what is allowed]",
          [](Arguments& to, const std::string& text) { to.options.resources.memory = to_bytes(text); }},
         {"--tmp-dir", "DIR", "Folder for temporary files, used when memory is short [$TMPDIR or /tmp]",
          [](Arguments& to, const std::string& text) { to.options.resources.tmp_dir = text; }}}};
    if (!with_device) return group;
    return with(group,
                {{"--device", "NAME", "Where to count: auto, cpu, cuda or cuda:N [auto]",
                  [](Arguments& to, const std::string& text) { to.options.resources.device = text; }}});
}

OptionGroup read_output_options(const Option& summary) {
    return {"Output",
            {text("-o,--output", "FILE",
                  "Where the reads go: .fq, .fa, .sam or .bam, and .gz or such [standard output]",
                  &Arguments::output),
             text("-O,--output2", "FILE", "Where second mates go, with --paired [interleaved with the first]",
                  &Arguments::second_output),
             summary, quiet_option()}};
}

Option k_option(std::string help) {
    return {"-k", "N", std::move(help), [](Arguments& to, const std::string& text) {
                to.options.k = static_cast<unsigned>(to_whole(text, 1, detail::kMaxK));
            }};
}

Option strand_option() {
    return {"--no-canonical", "", "Keep a k-mer apart from its reverse complement",
            [](Arguments& to, const std::string&) { to.options.canonical = false; }};
}

Option quality_option() {
    return {"--min-quality", "N", "Treat a base as N if its Phred+33 score is below this [0]",
            [](Arguments& to, const std::string& text) {
                to.options.min_quality = static_cast<unsigned>(to_whole(text, 0, kMaxQuality));
            }};
}

Option skim_option() {
    return {"--skim", "", "Read only random stretches of the files, if their format and order allow it",
            [](Arguments& to, const std::string&) { to.options.skim = true; }};
}

Option seed_option() {
    return whole_option("--seed", "The same seed gives the same sample [0]", &Options::seed, 0);
}

Option homopolymer_option() {
    return {"--compress-homopolymers", "", "Take each run of one base as a single base",
            [](Arguments& to, const std::string&) { to.options.compress_homopolymers = true; }};
}

Option reference_option() {
    return {"--reference", "FILE", "FASTA reference for CRAM, or for BAM whose bases are =",
            [](Arguments& to, const std::string& text) { to.options.reference = text; }};
}

Option verify_option() {
    return flag("--verify",
                "Count the sample's k-mers again in all reads, for exact counts and no false k-mer",
                &Arguments::verify);
}

Option exact_option() {
    return flag("--exact", "Count every read; with no threshold, keep every k-mer", &Arguments::exact);
}

Option paired_option() {
    return {"--paired", "", "Keep mates together; give the files in pairs, or one interleaved file",
            [](Arguments& to, const std::string&) { to.options.paired = true; }};
}

Option low_complexity_option() {
    return {"--drop-low-complexity", "", "Leave out k-mers that are mostly a repeat of 1 to 3 bases",
            [](Arguments& to, const std::string&) { to.options.drop_low_complexity = true; }};
}

Option summary_option() {
    return text("--summary", "FILE", "Also write the run's summary, as JSON", &Arguments::summary);
}

Option quiet_option() {
    return flag("-q,--quiet", "Print nothing but warnings and errors", &Arguments::quiet);
}

void choose_mode(Arguments& arguments, Mode otherwise) {
    if (arguments.no_verify && (arguments.exact || arguments.verify))
        throw UsageError("--no-verify cannot go with --exact or --verify");
    if (arguments.exact && arguments.verify)
        throw UsageError("give only one of --verify and --exact: exact counts need no verifying");
    arguments.options.mode = otherwise;
    if (arguments.verify) arguments.options.mode = Mode::verified;
    if (arguments.no_verify) arguments.options.mode = Mode::sampled;
    if (arguments.exact) arguments.options.mode = Mode::exact;
}

}  // namespace spriss::cli
