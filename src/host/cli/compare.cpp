#include "spriss/compare.hpp"

#include <array>
#include <filesystem>
#include <map>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/datasets.hpp"
#include "host/cli/options.hpp"
#include "host/compare/comparison_warnings.hpp"
#include "host/compare/tables.hpp"
#include "host/datasets/preview.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::array kDistances{Distance::bray_curtis, Distance::bray_curtis_relative, Distance::jaccard};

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

std::vector<Dataset> datasets_to_compare(const Arguments& arguments, Outputs& outputs) {
    if (!arguments.by.empty()) return grouped_by(read_sheet(arguments, outputs, "--by"), arguments.by);
    if (arguments.permutations) throw UsageError("--permutations needs --by, which names the groups to test");
    return gather_datasets(arguments, outputs);
}

void list_datasets(const Arguments& arguments) {
    Outputs outputs(arguments);
    const std::vector<Dataset> datasets = datasets_to_compare(arguments, outputs);
    outputs.open("-").write(preview_json(datasets, {}, outputs.collect({}), arguments.options));
    outputs.commit();
}

std::string describe_permanova(const Permanova& test) {
    return fmt::format("PERMANOVA on {}: R2 = {:.3f}, F = {:.3g}, p = {:.3g}\n", distance_name(test.distance),
                       test.r_squared, test.f, test.p);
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
    const std::vector<Dataset> datasets = datasets_to_compare(arguments, outputs);
    std::map<Distance, OutputFile*> matrices;
    Distance shown = Distance::bray_curtis;
    for (const Distance distance : kDistances) {
        if (distance_name(distance) == arguments.distance) shown = distance;
        matrices[distance] = &outputs.open(folder / fmt::format("{}.tsv", distance_name(distance)));
    }
    OutputFile& tree = outputs.open(folder / "tree.nwk");
    OutputFile& coordinates = outputs.open(folder / "coordinates.tsv");
    OutputFile& eigenvalues = outputs.open(folder / "eigenvalues.tsv");
    OutputFile* permanova = arguments.by.empty() ? nullptr : &outputs.open(folder / "permanova.tsv");
    if (std::error_code ignored;
        permanova == nullptr && std::filesystem::exists(folder / "permanova.tsv", ignored))
        outputs.warn(
            {fmt::format("{} is from an earlier run. Give --by to renew it.", folder / "permanova.tsv")});
    OutputFile& report = outputs.open(folder / "report.html");
    OutputFile* summary = outputs.open_summary();

    Comparison comparison =
        compare(datasets, arguments.options,
                outputs.open_if_named(arguments.matrix, {FileFormat::tsv, FileFormat::csv}));
    if (permanova != nullptr) {
        add_permanova(comparison, arguments.permutations.value_or(kDefaultPermutations), arguments.options);
        permanova->write(permanova_table(comparison));
    }
    comparison.warnings = outputs.collect(warnings_for(comparison, shown));
    // With thousands of datasets, the report takes about as long as all the tables.
    Workers(Budget::of(arguments.options.resources).threads).for_each(2, [&](std::size_t task) {
        if (task == 0) return report.write(to_html(comparison, shown));
        for (const auto& [distance, file] : matrices) file->write(to_tsv(comparison, distance));
        tree.write(to_newick(comparison, shown));
        const std::vector<PrincipalAxis> axes = principal_coordinates(comparison, shown);
        coordinates.write(coordinates_table(comparison, axes));
        eigenvalues.write(eigenvalues_table(axes));
    });
    if (summary != nullptr) summary->write(to_json(comparison));
    outputs.commit();

    for (std::size_t i = 0; i < datasets.size() && !arguments.quiet; ++i)
        say(describe_briefly(datasets[i].name, comparison.summaries[i], "frequent"));
    for (std::size_t i = 0; i < comparison.permanova.size() && !arguments.quiet; ++i)
        say(describe_permanova(comparison.permanova[i]));
    outputs.warn();
    if (!arguments.quiet)
        say(fmt::format("Wrote three distance matrices, a tree, coordinates and {}\n",
                        folder / "report.html"));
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
           text("-o,--output", "DIR", "Folder for the matrices, the tree, the coordinates and report.html",
                &Arguments::output),
           text("--distance", "bray-curtis|bray-curtis-relative|jaccard",
                "The distance of the tree and the coordinates [bray-curtis]", &Arguments::distance),
           text("--matrix", "FILE", "Also write the table of counts, k-mers by datasets", &Arguments::matrix),
           {"--cache", "DIR", "Save each dataset's k-mers here, and count only new or changed datasets",
            [](Arguments& to, const std::string& text) { to.options.cache = text; }},
           flag("--dry-run", "Only print the datasets and their files, as JSON", &Arguments::dry_run),
           summary_option(),
           quiet_option()}},
         {"Groups",
          {text("--by", "COLUMN", "Test this column of --samples with PERMANOVA, and colour by it",
                &Arguments::by),
           {"--permutations", "N", "Shuffles of the groups that give its p [999]",
            [](Arguments& to, const std::string& text) { to.permutations = to_whole(text, 1); }}}},
         question_options({verify_option(), exact_option(), low_complexity_option()}),
         sampling_options(),
         resource_options(true)},
        {"spriss compare gut_1.fq.gz,gut_2.fq.gz soil.fq.gz lake.fq.gz --min-count 200 -o comparison",
         "spriss compare --samples samples.csv --theta 4e-4 --verify -o comparison",
         "spriss compare --samples study.csv --by diet --theta 4e-4 --cache counts -o comparison"},
        run_compare};
}

}  // namespace spriss::cli
