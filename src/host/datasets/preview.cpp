#include "host/datasets/preview.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/datasets/inherited_options.hpp"
#include "host/datasets/split_mates.hpp"
#include "host/formats/json.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/load_result.hpp"

namespace spriss {
namespace {

// What counting each dataset by itself would not find.
Warnings warnings_between(const std::vector<Dataset>& datasets, const Options& options) {
    std::vector<Input> inputs;
    for (const Dataset& dataset : datasets)
        std::ranges::move(open_inputs(dataset.files, options), std::back_inserter(inputs));
    Warnings all = warnings_of(inputs);
    add_warnings(all, warn_of_mates(datasets, {}, options, Workspace(options.resources)));
    return all;
}

std::optional<Summary> peek_dataset(const Dataset& dataset) {
    std::error_code ignored;
    if (dataset.files.size() != 1 ||
        !std::filesystem::is_regular_file(file_meant_by(dataset.files[0]), ignored))
        return std::nullopt;
    return peek_result(Input(dataset.files[0]), kDefaultWindow);
}

template <class Value>
void add_words(Json& words, const char* option, const std::optional<Value>& value) {
    if (value) words.insert(words.end(), {option, fmt::format("{}", *value)});
}

Json adopted_words(const Options& given, const Options& used) {
    Json words = Json::array();
    if (!given.k) add_words(words, "-k", used.k);
    if (!given.theta) add_words(words, "--theta", used.theta);
    if (!given.min_count) add_words(words, "--min-count", used.min_count);
    return words;
}

Json threshold_words(const Options& options) {
    Json words = Json::array();
    add_words(words, "--theta", options.theta);
    add_words(words, "--min-count", options.min_count);
    add_words(words, "--fraction", options.fraction);
    if (!words.empty()) return words;
    return options.mode == Mode::exact ? Json::array({"--min-count", "1"})
                                       : Json::array({"--theta", fmt::format("{}", kDefaultTheta)});
}

Json reading_words(const Options& options) {
    Json words = Json::array();
    if (options.min_quality != 0) add_words(words, "--min-quality", std::optional(options.min_quality));
    if (options.compress_homopolymers) words.push_back("--compress-homopolymers");
    if (!options.reference.empty()) add_words(words, "--reference", std::optional(options.reference));
    return words;
}

}  // namespace

std::string preview_json(const std::vector<Dataset>& datasets, const std::vector<SheetColumn>& columns,
                         Warnings warnings, const Options& options) {
    add_warnings(warnings, warnings_between(datasets, options));
    Json json{{"datasets", Json::array()}, {"warnings", warnings}};
    std::vector<std::optional<Summary>> saved;
    for (const Dataset& dataset : datasets) {
        Json cells = Json::object();
        for (const SheetColumn& column : columns) cells[column.name] = column.values[saved.size()];
        saved.push_back(peek_dataset(dataset));
        json["datasets"].push_back({{"name", dataset.name},
                                    {"group", dataset.group},
                                    {"files", dataset.files},
                                    {"saved", saved.back().has_value()},
                                    {"covariates", cells}});
    }
    Options used = options;
    inherit_options(saved, used);
    json["adopted"] = adopted_words(options, used);
    json["threshold"] = threshold_words(used);
    json["reading"] = reading_words(used);
    return json_file(json);
}

}  // namespace spriss
