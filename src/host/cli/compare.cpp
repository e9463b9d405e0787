#include "spriss/compare.hpp"

#include <array>
#include <filesystem>
#include <map>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/datasets.hpp"
#include "host/cli/options.hpp"
#include "host/compare/comparison_warnings.hpp"
#include "host/compare/report.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::array kDistances{std::pair("bray-curtis", Distance::bray_curtis),
                                std::pair("bray-curtis-relative", Distance::bray_curtis_relative),
                                std::pair("jaccard", Distance::jaccard)};

// Makes a folder, and takes it away again if the run leaves it empty.
class Folder {
public:
    explicit Folder(const std::string& path) : path_(path) {
        std::error_code error;
        made_ = fs::create_directories(path_, error);
        if (error) throw Error(fmt::format("{}: cannot make the folder: {}", path, error.message()));
    }
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder() {
        std::error_code not_empty;
        if (made_) fs::remove(path_, not_empty);
    }

    [[nodiscard]] bool is_new() const { return made_; }
    std::string operator/(const std::string& name) const { return path_ / name; }

private:
    fs::path path_;
    bool made_;
};

void list_datasets(const Arguments& arguments) {
    Outputs outputs(arguments);
    const Comparison unmeasured{.datasets = gather_datasets(arguments, outputs),
                                .warnings = outputs.collect({})};
    outputs.open("-").write(preview_json(unmeasured, arguments.options));
    outputs.commit();
}

void run_compare(Arguments& arguments) {
    choose_mode(arguments, Mode::sampled);
    if (arguments.dry_run) return list_datasets(arguments);
    if (arguments.output.empty())
        throw UsageError("-o DIR is needed: the folder for the distances, tree and report");
    const Folder folder(arguments.output);
    Outputs outputs(arguments);
    if (const FileKind kind = kind_of_name(arguments.output);
        folder.is_new() && (kind.format != FileFormat::unstated || kind.compression))
        outputs.warn({fmt::format("-o names a folder here, so {} is one, though it is named like a file.",
                                  arguments.output)});
    const std::vector<Dataset> datasets = gather_datasets(arguments, outputs);
    std::map<Distance, OutputFile*> matrices;
    Distance shown = Distance::bray_curtis;
    for (const auto& [name, distance] : kDistances) {
        if (name == arguments.distance) shown = distance;
        matrices[distance] = &outputs.open(folder / fmt::format("{}.tsv", name));
    }
    OutputFile& tree = outputs.open(folder / "tree.nwk");
    OutputFile& report = outputs.open(folder / "report.html");
    OutputFile* summary = outputs.open_summary();

    Comparison comparison =
        compare(datasets, arguments.options,
                outputs.open_if_named(arguments.matrix, {FileFormat::tsv, FileFormat::csv}));
    comparison.warnings = outputs.collect(warnings_for(comparison, shown));
    for (const auto& [distance, file] : matrices) file->write(to_tsv(comparison, distance));
    tree.write(to_newick(comparison, shown));
    report.write(to_html(comparison, shown));
    if (summary != nullptr) summary->write(to_json(comparison));
    outputs.commit();

    for (std::size_t i = 0; i < datasets.size() && !arguments.quiet; ++i)
        say(describe_briefly(datasets[i].name, comparison.summaries[i], "frequent"));
    outputs.warn();
    if (!arguments.quiet)
        say(fmt::format("Wrote three distance matrices, a tree and {}\n", folder / "report.html"));
}

}  // namespace

Command compare_command() {
    return {
        "compare",
        "Measure the distances between datasets, with a tree and a report",
        "DATASET... -o DIR",
        kDatasetHelp,
        {{"Input and output",
          {samples_option(),
           text("-o,--output", "DIR", "Folder for the matrices, tree.nwk and report.html",
                &Arguments::output),
           text("--distance", "bray-curtis|bray-curtis-relative|jaccard",
                "The distance that the tree is built on [bray-curtis]", &Arguments::distance),
           text("--matrix", "FILE", "Also write the table of counts, k-mers by datasets", &Arguments::matrix),
           flag("--dry-run", "Only print the datasets and their files, as JSON", &Arguments::dry_run),
           summary_option(), quiet_option()}},
         question_options({verify_option(), exact_option(), low_complexity_option()}),
         sampling_options(),
         resource_options(true)},
        {"spriss compare gut_1.fq.gz,gut_2.fq.gz soil.fq.gz lake.fq.gz --min-count 200 -o comparison",
         "spriss compare --samples samples.csv --theta 4e-4 --verify -o comparison"},
        run_compare};
}

}  // namespace spriss::cli
