// The input is NAME.kmc_pre and then NAME.kmc_suf, which begins at the first KMCS.
#include "fuzz.hpp"
#include "host/formats/kmc_reader.hpp"
#include "host/formats/sorted_file.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    const std::size_t split = std::min(bytes.size(), bytes.find("KMCS"));
    const File prefixes = File::in_memory("prefixes");
    const File suffixes = File::in_memory("suffixes");
    prefixes.write(std::string_view(bytes).substr(0, split));
    suffixes.write(std::string_view(bytes).substr(split));
    const auto open = [&] { return open_kmc(prefixes.descriptor_path(), suffixes.descriptor_path()); };

    std::vector<std::pair<OwnedKmer, std::uint64_t>> rows;
    const std::unique_ptr<RecordFile> file = open();
    each_record(*file, [&](const Counted& row) { rows.emplace_back(OwnedKmer(row.kmer), row.count); });
    // A search finds what reading in order found. With several bins, that rests on the map of signatures.
    SortedFile search(open());
    for (const auto& [kmer, count] : rows) {
        const std::uint64_t found = search.count_of(kmer);
        require(found == count || search.file().sections_for(kmer).size() != file->sections().size());
    }
}

}  // namespace spriss::fuzz
