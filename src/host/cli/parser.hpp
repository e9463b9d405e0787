#pragma once

#include <span>
#include <vector>

#include "host/cli/command.hpp"

namespace spriss::cli {

// Fills `arguments`, and returns the command to run, or null once --help or --version has been answered.
// Throws UsageError.
const Command* parse_command_line(const std::vector<Command>& commands, std::span<char*> words,
                                  Arguments& arguments);

}  // namespace spriss::cli
