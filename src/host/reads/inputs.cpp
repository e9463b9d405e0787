#include "host/reads/inputs.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "host/reads/mate_files.hpp"
#include "spriss/error.hpp"

namespace spriss {

std::vector<Input> open_inputs(const std::vector<std::string>& paths, const Options& options) {
    if (paths.empty() || paths.size() > kMaxInputs) {
        throw UsageError(fmt::format("{} inputs are out of range: 1 to {}", paths.size(), kMaxInputs));
    }
    if (std::ranges::count(paths, "-") > 1) throw UsageError("standard input can be given only once");
    if (options.paired && paths.size() > 1 && paths.size() % 2 != 0) {
        throw UsageError(
            fmt::format("--paired takes files two by two, or one interleaved file, not {}", paths.size()));
    }
    if (!options.paired) return {paths.begin(), paths.end()};
    return open_mate_files(paths);
}

const Input* find_pipe(std::span<const Input> inputs) {
    const auto pipe = std::ranges::find_if(inputs, &Input::is_pipe);
    return pipe == inputs.end() ? nullptr : &*pipe;
}

ScanSettings scan_settings(const Options& options, const Budget& budget, Records records) {
    ScanSettings settings;
    settings.parse.k = options.k.value_or(kDefaultK);
    settings.parse.rules = {options.min_quality, options.compress_homopolymers};
    settings.parse.cuts_fasta = records == Records::in_pieces && !options.paired;
    if (!settings.parse.cuts_fasta || options.min_quality != 0)
        settings.parse.whole_record_limit = whole_record_limit(budget);
    settings.parse.is_dataset = true;
    settings.parse.admit_header = header_gate(budget, 1, options.paired ? 2 : 1);
    settings.paired = options.paired;
    if (!options.reference.empty()) settings.parse.reference = std::make_shared<Reference>(options.reference);
    return settings;
}

Warnings warnings_of(std::span<const Input> inputs) {
    constexpr std::size_t kMostOfAKind = 10;
    Warnings flaws;
    Warnings repeats;
    std::map<std::array<std::int64_t, 5>, const Input*> seen;
    for (const Input& input : inputs) {
        for (const std::string& flaw : input.warnings()) flaws.push_back(flaw);
        const auto identity = input.identity();
        if (!identity) continue;
        const auto [earlier, is_new] = seen.emplace(*identity, &input);
        if (is_new) continue;
        const std::string& other = earlier->second->name();
        repeats.push_back(fmt::format("the same file is given twice: {}{}.", other,
                                      other == input.name() ? "" : " and " + input.name()));
    }
    Warnings all;
    for (Warnings* some : {&repeats, &flaws}) {
        if (const std::size_t size = some->size(); size > kMostOfAKind) {
            some->resize(kMostOfAKind);
            some->push_back(
                fmt::format("{} more warnings about the input files are not shown.", size - kMostOfAKind));
        }
        add_warnings(all, *some);
    }
    return all;
}

void check_same(const Statistics& first, const Statistics& second, const std::vector<Input>& inputs) {
    if (first.reads == second.reads && first.kmers == second.kmers) return;
    throw Error(fmt::format("{}{}: the input changed between two readings. Run again once it is complete",
                            inputs[0].name(), inputs.size() > 1 ? ", or a file after it" : ""));
}

}  // namespace spriss
