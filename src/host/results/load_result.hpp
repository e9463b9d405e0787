// Saved results, read whole.
#pragma once

#include "host/formats/records.hpp"
#include "host/results/load_text.hpp"

namespace spriss {

// What the start of a saved result says. Nothing for reads, and for a pipe, which cannot be looked into. Of
// text, it gives only k.
std::optional<Summary> peek_result(const Input& input, std::uint64_t max_window);

ResultData load_result(const Input& input, const std::shared_ptr<Workspace>& workspace,
                       const TextHints& hints = {});
// The same for a file that is open.
ResultData load_records(const RecordFile& file, const std::shared_ptr<Workspace>& workspace);

// For an input that may be reads or a saved result. Nothing for reads.
std::optional<ResultData> load_if_saved(const Input& input, const std::shared_ptr<Workspace>& workspace,
                                        const TextHints& hints);

// A KMC database by its name, and otherwise a KFF file. Throws InputFault.
std::unique_ptr<RecordFile> open_records(const Input& input);

}  // namespace spriss
