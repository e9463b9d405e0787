#include "host/compare/cached_result.hpp"

#include <filesystem>
#include <fstream>

#include <fmt/format.h>

#include "host/kmers/digest.hpp"
#include "host/results/load_result.hpp"
#include "spriss/doctor.hpp"

namespace spriss {
namespace {

// False if it is no regular file.
bool add_identity(Digest& digest, const std::string& path) {
    namespace fs = std::filesystem;
    if (path == "-" || Input(path).is_pipe()) return false;
    std::error_code error;
    digest.add(fs::canonical(path, error).string());
    if (error) return false;
    digest.add(fs::file_size(path, error));
    digest.add(static_cast<std::uint64_t>(fs::last_write_time(path, error).time_since_epoch().count()));
    return !error;
}

// Every option that can change a dataset's rows has to be here.
std::string question_text(const Options& options) {
    const auto given = [](const auto& value) { return value ? fmt::format("{}", *value) : "-"; };
    return fmt::format("{} {} {} {} {} {} {} {} {} {} {} {} {} {} {} {} {}", version(),
                       options.k.value_or(kDefaultK), options.canonical, name(options.mode),
                       given(options.theta), given(options.min_count), given(options.fraction),
                       given(options.epsilon), options.delta, given(options.bag_size),
                       name(options.estimator), options.seed, options.paired, options.skim,
                       options.drop_low_complexity, options.min_quality, options.compress_homopolymers);
}

std::string safe_in_a_path(const std::string& name) {
    std::string safe = name.substr(0, 80);
    std::ranges::replace_if(safe, [](unsigned char c) { return c >= 128 || std::isalnum(c) == 0; }, '_');
    return safe;
}

}  // namespace

CachedResult::CachedResult(const std::string& folder, const Dataset& dataset, const Options& options) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) throw Error(fmt::format("{}: cannot make the folder: {}", folder, error.message()));
    Digest digest;
    digest.add(question_text(options));
    std::vector<std::string> files = dataset.files;
    if (!options.reference.empty()) files.push_back(options.reference);
    if (std::ranges::all_of(files, [&](const std::string& path) { return add_identity(digest, path); }))
        stem_ =
            std::filesystem::path(folder) / fmt::format("{}-{}", safe_in_a_path(dataset.name), digest.text());
}

std::optional<ResultData> CachedResult::load(const std::shared_ptr<Workspace>& workspace,
                                             Warnings& warnings) const {
    std::error_code ignored;
    if (stem_.empty() || !std::filesystem::exists(stem_ + ".kff", ignored) ||
        !std::filesystem::exists(stem_ + ".warnings", ignored))
        return std::nullopt;
    try {
        ResultData data = load_result(Input(stem_ + ".kff"), workspace);
        if (!data.has_summary) throw Error(stem_ + ".kff: it has lost its summary");
        std::ifstream lines(stem_ + ".warnings");
        for (std::string line; std::getline(lines, line);) data.summary.warnings.push_back(line);
        return data;
    } catch (const Error& error) {
        workspace->check_cancelled();
        warnings.push_back(fmt::format("{}. So its dataset was counted again.", error.what()));
        return std::nullopt;
    }
}

void CachedResult::save(const ResultData& data, const Warnings& of_engines, Warnings& warnings) const {
    if (stem_.empty()) return;
    try {
        // KFF does not keep the warnings. Those of a GPU that failed are not about the dataset.
        OutputFile lines(stem_ + ".warnings");
        for (const std::string& warning : data.summary.warnings) {
            if (std::ranges::count(of_engines, warning) == 0) lines.write(warning + '\n');
        }
        lines.commit();
        OutputFile file(stem_ + ".kff");
        write_result(Result({std::shared_ptr<void>(), &data}), Format::kff, file);
        file.commit();
    } catch (const Error& error) {
        data.workspace->check_cancelled();
        warnings.push_back(fmt::format("{}. So its dataset will be counted again next time.", error.what()));
    }
}

}  // namespace spriss
