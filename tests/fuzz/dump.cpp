#include "fuzz.hpp"
#include "host/formats/dump_reader.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    const std::unique_ptr<Stream> stream = unwrap(trickle(bytes), kMiB);
    DumpReader reader(*stream, 5);
    while (const std::optional<Counted> row = reader.next()) require(row->kmer.as<NarrowWord>() < 1024);
}

}  // namespace spriss::fuzz
