// The k-mers that `filter` looks for.
#pragma once

#include "host/results/result_data.hpp"
#include "spriss/filter.hpp"

namespace spriss {

// From a KFF or FASTA file, which may be a pipe. Its counts mean nothing.
ResultData read_kmer_set(const std::string& path, const FilterOptions& options,
                         const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
