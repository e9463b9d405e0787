#pragma once

#include <functional>

#include "host/bytes/byte_source.hpp"
#include "host/kmers/kmer_view.hpp"

namespace spriss {

// Visits the k-mer at the start of each line, or in the column that a heading names. Throws InputFault.
void parse_kmer_list(Stream& stream, unsigned k, const std::function<void(KmerView)>& visit);

}  // namespace spriss
