#pragma once

#include "host/count/steps.hpp"

namespace spriss {

// The frequent k-mers of the reads in these files. The options must have been validated.
ResultData count_dataset(const std::vector<std::string>& paths, const Options& asked, CountContext& context);

enum class Rows : std::uint8_t { kept, dropped };

// For options of the exact mode, with no selection. If the rows are dropped, only a histogram can be had.
ResultData count_exactly(std::vector<Input>& inputs, const Options& options, Rows rows,
                         CountContext& context);

// The exact counts of the k-mers that `Options::only` names. It validates the options.
ResultData count_only(const std::vector<std::string>& paths, const Options& asked, CountContext& context);

// Before a tally straight from the inputs. K-mers that do not fit in memory together take several passes, for
// which a pipe is copied to a temporary file.
void prepare_pipes(std::vector<Input>& inputs, bool fits_memory, const Options& options,
                   CountContext& context);

}  // namespace spriss
