// The k-mers that `filter` and `count --only` look for.
#pragma once

#include <string>

#include "host/results/result_data.hpp"

namespace spriss {

// Of the options, these heed k, `canonical` and `compress_homopolymers`.

// Throws UsageError unless the set suits the options.
void check_set_fits(const std::string& name, const ResultData& set, const Options& options);

// Reads the k-mers of a saved result, a list or FASTA. The counts of the returned rows mean nothing. A
// leading @ in `path` is ignored, unless a file has that very name.
ResultData read_kmer_set(const std::string& path, const Options& options,
                         const std::shared_ptr<Workspace>& workspace);

// A set that is held whole, for a `Matcher`.
struct ListedKmers {
    Summary summary;
    KmerList kmers;
};

// These two throw unless a matcher of the k-mers fits the budget's tables.
ListedKmers list_kmers(const ResultData& set, const Budget& budget);
// From any file that `read_kmer_set` takes. The k-mers of FASTA are not sorted, which is several times
// quicker.
ListedKmers read_kmer_list(const std::string& path, const Options& options,
                           const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
