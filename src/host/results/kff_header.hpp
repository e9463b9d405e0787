#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "host/results/provenance.hpp"

namespace spriss {

// What a KFF file of ours carries in its header, as JSON.
struct Metadata {
    Summary summary;
    Provenance provenance;
    std::map<std::string, std::uint64_t> large_counts;  // by k-mer: those that do not fit a record
};

// Leaves out what depends on the machine, so that equal runs give equal files.
std::string to_json(const Metadata& metadata);

// Empty if another program wrote it. Throws InputFault if it is ours and unusable.
std::optional<Metadata> parse_metadata(std::string_view text);

}  // namespace spriss
