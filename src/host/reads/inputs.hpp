// From a caller's paths and options to a scan.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/reads/scan.hpp"
#include "spriss/options.hpp"

namespace spriss {

// Checks that the paths can be read, and that they suit the options. Files of mates are put side by side.
std::vector<Input> open_inputs(const std::vector<std::string>& paths, const Options& options);
// The first, or null.
const Input* find_pipe(std::span<const Input> inputs);

// Whether a long record, such as a chromosome, may be handed on in pieces. A pair is always whole, and so
// is a read whose qualities matter, since they come after all of its bases.
enum class Records : std::uint8_t { in_pieces, whole };

ScanSettings scan_settings(const Options& options, const Budget& budget, Records records);

// Warnings about files that are given twice, and about the flaws that reading has met so far.
Warnings warnings_of(std::span<const Input> inputs);

// Throws unless two readings agree. A scan checks size and time, but a file can be rewritten and keep both.
void check_same(const Statistics& first, const Statistics& second, const std::vector<Input>& inputs);

}  // namespace spriss
