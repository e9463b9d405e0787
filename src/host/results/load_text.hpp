// Text as a saved result. It says nothing of how it was made, so that is told from its rows.
#pragma once

#include <optional>

#include "host/bytes/input_file.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

// What the caller knows, and text does not say.
struct TextHints {
    std::optional<unsigned> k;  // for text that has no row
    bool canonical = true;      // if not, its k-mers are taken as they stand
    bool compress_homopolymers = false;
};

inline TextHints hints_of(const Options& options) {
    return {options.k.value_or(kDefaultK), options.canonical, options.compress_homopolymers};
}

// The k of a table of k-mers, or 0 if it has a header and no row. Nothing for reads, or any other text.
std::optional<unsigned> peek_text(Stream& stream);

// Fills in the rows, the summary and the provenance. Throws InputFault.
void read_text_result(Stream& stream, const Input& input, const TextHints& hints, ResultData& data);

}  // namespace spriss
