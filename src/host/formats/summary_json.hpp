#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "spriss/summary.hpp"

namespace spriss {

// What a KFF file of ours carries in its header.
struct Metadata {
    Summary summary;
    std::map<std::string, std::uint64_t> large_counts;  // by k-mer: those that do not fit a record
};

// Those that gave its selections, as on a command line. Empty if it has none.
std::string selection_options(const Summary& summary);

// Leaves out what depends on the machine, so that equal runs give equal files.
std::string to_json(const Metadata& metadata);

// Empty if another program wrote it. Throws InputFault if it is ours and unusable.
std::optional<Metadata> parse_metadata(std::string_view text);

}  // namespace spriss
