// What a KFF file's numbers mean, whether it is loaded or searched in place.
#pragma once

#include "host/formats/kff_search.hpp"
#include "host/results/kff_header.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

// Each fills in the summary and the provenance, once the reader has reached the end. They throw InputFault.
void describe_ours(const KffReader& reader, const Metadata& metadata, std::uint64_t rows, ResultData& data);
// Without a profile, the size of the dataset and any cap stay unknown.
void describe_foreign(const KffReader& reader, const std::optional<CountProfile>& profile, std::uint64_t rows,
                      ResultData& data);

// Whether another program's file says that it left out no k-mer.
bool claims_every_kmer(const KffReader& reader);

// Of a record that may have been too narrow for it.
std::uint64_t true_count(const Metadata& metadata, const Counted& record);
// As ResultData keeps it.
Counted as_stored(const Metadata& metadata, Counted row);

void warn_of_distortion(const std::string& path, ResultData& data);

}  // namespace spriss
