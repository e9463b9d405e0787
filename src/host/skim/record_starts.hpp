#pragma once

#include <optional>
#include <string_view>

#include "host/reads/record_parser.hpp"

namespace spriss {

// The first record that begins after `from` in text from the middle of a file, or the end of the text if none
// does and the file has `ended`. Nothing if more text is needed to tell. It never looks before `from`, so two
// windows agree on their common edge. Throws InputFault for FASTQ that has not four lines to a record.
std::optional<std::size_t> next_record(ReadFormat format, std::string_view text, std::size_t from,
                                       bool ended);

}  // namespace spriss
