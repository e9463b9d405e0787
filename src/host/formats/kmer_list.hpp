#pragma once

#include <functional>

#include "host/bytes/byte_source.hpp"
#include "spriss/kmer.hpp"

namespace spriss {

// Visits the k-mer at the start of each line, so the first column of a table serves. Throws InputFault.
void parse_kmer_list(Stream& stream, unsigned k, const std::function<void(Kmer)>& visit);

}  // namespace spriss
