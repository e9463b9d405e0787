// What a person reads on stderr.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "spriss/summary.hpp"

namespace spriss::cli {

// Empty unless stderr is a terminal.
std::function<void(const Progress&)> progress_bar();
void clear_progress();

// It first takes the progress bar away.
void say(std::string_view text);

std::string with_commas(std::uint64_t number);
// A line of a summary.
std::string field(std::string_view label, std::string_view text);

// Each on a line.
std::string describe_notes(const std::vector<std::string>& notes);
// The rules for bases, if there were any.
std::string describe_bases(const Summary& summary);
// The dataset, the sample and the threshold.
std::string describe_plan(const Summary& summary);
// That, and the result, its guarantee and the device.
std::string describe_run(const Summary& summary);
std::string describe_combination(const Summary& summary);
std::string describe_device(const Summary& summary);
// One line on a run.
std::string describe_briefly(std::string_view name, const Summary& summary, std::string_view what);

}  // namespace spriss::cli
