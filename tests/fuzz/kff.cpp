#include "host/formats/kff.hpp"

#include "fuzz.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/results/kff_header.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    const std::unique_ptr<Stream> stream = trickle(bytes);
    KffReader reader(*stream);
    if (const std::optional<Metadata> metadata = parse_metadata(reader.metadata())) {
        require(parse_metadata(to_json(*metadata)).has_value());
    }
    while (const std::optional<Counted> row = reader.next())
        require(kmer_of_text(text_of(row->kmer, reader.shape().k)) == row->kmer);
}

}  // namespace spriss::fuzz
