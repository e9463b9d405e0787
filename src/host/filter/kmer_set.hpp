// The k-mers that `filter` looks for.
#pragma once

#include "host/results/result_data.hpp"
#include "spriss/filter.hpp"

namespace spriss {

// Throws UsageError if the options ask for another k or strandedness than a result has.
void check_set_fits(const std::string& name, const ResultData& set, const FilterOptions& options);

// From a KFF or FASTA file, which may be a pipe. Its counts mean nothing.
ResultData read_kmer_set(const std::string& path, const FilterOptions& options,
                         const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
