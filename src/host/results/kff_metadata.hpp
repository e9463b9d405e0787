// What a saved result's numbers mean, whether it is loaded or searched in place.
#pragma once

#include "host/formats/sorted_file.hpp"
#include "host/results/kff_header.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

// Each fills in the summary and the provenance. They throw InputFault.
void describe_ours(const FileHeader& header, const Metadata& metadata, std::uint64_t rows, ResultData& data);
// Without a profile, the size of the dataset and any cap stay unknown.
void describe_foreign(const FileHeader& header, const std::optional<CountProfile>& profile,
                      std::uint64_t rows, ResultData& data);

// Whether another program's file says that it left out no k-mer.
bool claims_every_kmer(const FileHeader& header);
// False if a cap at this count would not be recognised, whatever the other counts are.
bool may_be_cap(std::uint64_t count, std::size_t count_bytes);
// Whether it is the largest that some number of bytes hold.
bool fills_its_bytes(std::uint64_t count);
// How many bytes it takes to store this count.
std::size_t bytes_of_count(std::uint64_t count);

// A record's real count. One that is too large for KFF is stored as kMaxKffCount, with its true value in the
// metadata.
std::uint64_t true_count(const Metadata& metadata, const Counted& record);
// Converts a file's record to the row that ResultData keeps, whose count for a sampled result is that in the
// sample.
Counted as_stored(const Metadata& metadata, Counted row);

void warn_of_distortion(const std::string& path, ResultData& data);

}  // namespace spriss
