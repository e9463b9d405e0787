#include "host/reads/record_parser.hpp"

#include <fmt/format.h>

#include "host/bytes/byte_source.hpp"

namespace spriss {

void ParseSettings::check_length(std::uint64_t bases) const {
    if (whole_record_limit == 0 || bases <= whole_record_limit) return;
    throw InputFault(
        fmt::format("it is longer than {} bases, the most that this task can hold whole. Raise --memory, or "
                    "lower --threads",
                    whole_record_limit));
}

}  // namespace spriss
