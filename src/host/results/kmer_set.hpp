// The k-mers that `filter` and `count --only` look for.
#pragma once

#include <string>

#include "host/results/result_data.hpp"

namespace spriss {

// Of the options, these heed k, `canonical` and `compress_homopolymers`.

// Throws UsageError unless the set suits the options.
void check_set_fits(const std::string& name, const ResultData& set, const Options& options);

// From a saved result, a list or FASTA. Its counts mean nothing. An @ before a list's name may be left there.
ResultData read_kmer_set(const std::string& path, const Options& options,
                         const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
