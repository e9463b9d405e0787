#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"

namespace spriss {

// The files of paired reads, each followed by that of its mates. Where their names allow another order than
// the one given, their first reads decide. If those suit both orders, the first file gets a warning.
std::vector<Input> open_mate_files(std::span<const std::string> paths);

}  // namespace spriss
