#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "host/formats/table_name.hpp"
#include "host/kmers/kmer_text.hpp"
#include "spriss/error.hpp"
#include "spriss/result.hpp"

namespace spriss::cli {
namespace {

constexpr const char* kUsage = "give a saved result, and then k-mers, @LIST or --fasta FILE";

bool is_list(const std::string& word) { return word == "-" || word.starts_with('@'); }
std::string list_path(const std::string& word) { return word == "-" ? word : word.substr(1); }

bool input_is_redirected() {
    struct stat status{};
    return fstat(STDIN_FILENO, &status) == 0 &&
           (S_ISFIFO(status.st_mode) || (S_ISREG(status.st_mode) && status.st_size > 0));
}

// K-mers, and lists of them.
std::vector<std::string> words_asked(const Arguments& arguments) {
    if (arguments.operands.empty()) throw UsageError(kUsage);
    if (arguments.positions && arguments.fasta.empty()) throw UsageError("--positions needs --fasta");
    std::vector<std::string> words(arguments.operands.begin() + 1, arguments.operands.end());
    if (words.empty() && arguments.fasta.empty()) {
        if (!input_is_redirected()) throw UsageError(kUsage);
        words.emplace_back("-");
    }
    const auto is_stdin = [](const std::string& word) { return word == "-" || word == "@-"; };
    if (std::ranges::count_if(words, is_stdin) + (arguments.operands[0] == "-" ? 1 : 0) +
            (arguments.fasta == "-" ? 1 : 0) >
        1)
        throw UsageError("standard input can be given only once");
    for (const std::string& word : words) {
        if (is_list(word)) continue;
        if (word.find_first_of("./") != std::string::npos)
            throw UsageError(fmt::format(
                "'{0}' is not a k-mer. Give a list of them as @{0}, or sequences with --fasta", word));
        static_cast<void>(kmer_of_text(word));
    }
    return words;
}

// The rows of the answer.
class QueryTable {
public:
    QueryTable(OutputFile& out, char gap, bool has_places, const Summary& summary)
        : out_(out), gap_(gap), has_places_(has_places), summary_(summary) {
        out.write(fmt::format("kmer{0}count{0}frequency{1}\n", gap,
                              has_places ? fmt::format("{0}name{0}position", gap) : ""));
    }

    // A k-mer that comes from no sequence has the position 0.
    void write(const SequencePlace& place, std::string_view kmer, const std::optional<TextRow>& row) {
        const double frequency = row ? row->frequency : 0;
        out_.write(fmt::format("{1}{0}{2}{0}{3}{4}\n", gap_, kmer, row ? row->count : 0,
                               std::isnan(frequency) ? "NA" : fmt::format("{:.6e}", frequency),
                               place_cells(place)));
        ++asked;
        found += row ? 1U : 0U;
        met_dropped = met_dropped ||
                      (summary_.drop_low_complexity && has_low_complexity(kmer_of_text(kmer), summary_.k));
    }

    std::uint64_t asked = 0;
    std::uint64_t found = 0;
    bool met_dropped = false;  // a k-mer of the kind that --drop-low-complexity left out

private:
    [[nodiscard]] std::string place_cells(const SequencePlace& place) const {
        if (!has_places_) return "";
        if (place.position == 0) return fmt::format("{0}NA{0}NA", gap_);
        return fmt::format("{0}{1}{0}{2}", gap_, table_cell(std::string(place.name), gap_), place.position);
    }

    OutputFile& out_;
    char gap_;
    bool has_places_;
    const Summary& summary_;
};

void run_query(Arguments& arguments) {
    const std::vector<std::string> words = words_asked(arguments);
    const std::string& saved = arguments.operands[0];
    Outputs outputs(arguments);
    outputs.protect({saved});
    for (const std::string& word : words) {
        if (is_list(word)) outputs.protect({list_path(word)});
    }
    const char gap = separator_of(outputs.choose_format({FileFormat::tsv, FileFormat::csv}));
    OutputFile& out = outputs.open(arguments.output);
    Lookup result(saved, arguments.options.resources);
    const Summary& summary = result.summary();
    for (const std::string& word : words) {
        if (is_list(word) || word.size() == summary.k) continue;
        throw UsageError(
            fmt::format("'{}' has {} bases, but {} has k = {}", word, word.size(), saved, summary.k));
    }

    clear_progress();
    QueryTable table(out, gap, arguments.positions, summary);
    const auto write_placed = std::bind_front(&QueryTable::write, &table);
    const auto write = std::bind_front(write_placed, SequencePlace());
    for (const std::string& word : words) {
        if (is_list(word)) {
            outputs.collect(query_list_text(result, list_path(word), write));
        } else {
            write(text_of(kmer_of_text(word), summary.k), result.find_text(word));
        }
    }
    if (arguments.positions) {
        outputs.collect(query_positions(result, arguments.fasta, write_placed));
    } else if (!arguments.fasta.empty()) {
        outputs.collect(query_sequences_text(result, arguments.fasta, write));
    }
    if (table.asked == 0 && arguments.operands.size() == 1 && arguments.fasta.empty())
        throw UsageError(kUsage);
    outputs.collect(summary.warnings);
    if (table.met_dropped)
        outputs.collect(
            {saved +
             " was saved with --drop-low-complexity, so such k-mers are shown as 0, however frequent."});
    if (summary.compress_homopolymers && !words.empty())
        outputs.collect(
            {saved +
             " was counted with --compress-homopolymers, so a k-mer with a run of one base is shown as 0."});
    outputs.commit();
    if (!arguments.quiet) {
        for (const std::string& note : summary.notes) say(note + '\n');
        say(fmt::format(
            "Found {} of {} {}-mers, with {} counts. A 0 means not in this result, whose threshold "
            "is a count of {}.\n",
            with_commas(table.found), with_commas(table.asked), summary.k,
            summary.mode == Mode::sampled ? "estimated"
            : summary.combined.empty()    ? "exact"
                                          : "combined",
            with_commas(summary.min_count)));
    }
    outputs.warn();
}

}  // namespace

Command query_command() {
    return {
        "query",
        "Look k-mers up in a saved result",
        "RESULT [KMER...]",
        std::string(kResultHelp) +
            "\nIn a canonical one, either orientation is found.\n"
            "In place of a KMER, @FILE is a list with one a line, and - is such a list on standard input.",
        {{"Input and output",
          {text("--fasta", "FILE", "Also look up every k-mer of this FASTA or FASTQ file", &Arguments::fasta),
           flag("--positions", "Add the name of each k-mer's sequence, and its position from 1",
                &Arguments::positions),
           text("-o,--output", "FILE", "Where the rows go [standard output]", &Arguments::output),
           quiet_option()}},
         resource_options(false)},
        {"spriss query frequent.kff GGGGGGGGGGGGGGGGGGGGGGGGGGGGGGG",
         "spriss query frequent.kff --fasta genes.fa --positions"},
        run_query};
}

}  // namespace spriss::cli
