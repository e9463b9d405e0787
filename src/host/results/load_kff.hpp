// Saved results, read whole.
#pragma once

#include "host/bytes/input_file.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

// What the header of a saved result says. Nothing for reads, and for a pipe, which cannot be looked into.
std::optional<Summary> peek_result(const Input& input, std::uint64_t max_window);

ResultData load_result(const Input& input, const std::shared_ptr<Workspace>& workspace);

// For an input that may be reads or a saved result. Nothing for reads.
std::optional<ResultData> load_if_saved(const Input& input, const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
