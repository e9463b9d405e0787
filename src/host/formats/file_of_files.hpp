// The lists of datasets that Simka and kmtricks take, with lines such as "A: a_1.fq ; a_2.fq".
#pragma once

#include <optional>
#include <string_view>

#include "spriss/compare.hpp"

namespace spriss {

// Nothing unless each line that is not blank or a comment has that form. Throws InputFault.
std::optional<SampleSheet> parse_file_of_files(std::string_view text);

}  // namespace spriss
