#include <array>

#include "fuzz.hpp"
#include "host/formats/kmer_table.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    const std::array<KmerTable::Demand, 3> demands{
        {{}, {KmerTable::Counts::required, 5}, {KmerTable::Counts::ignored, 5}}};
    const std::unique_ptr<Stream> stream = unwrap(trickle(bytes), kMiB);
    KmerTable table(*stream, demands[bytes.size() % demands.size()]);
    while (const std::optional<Counted> row = table.next()) {
        require(kmer_of_text(text_of(row->kmer, table.k())) == row->kmer);
        static_cast<void>(table.frequency());
        static_cast<void>(table.sample_count());
    }
}

}  // namespace spriss::fuzz
