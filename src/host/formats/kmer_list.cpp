#include "host/formats/kmer_list.hpp"

#include <fmt/core.h>

#include "host/bytes/unwrap.hpp"
#include "host/formats/table.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {

void parse_kmer_list(Stream& stream, unsigned k, const std::function<void(Kmer)>& visit) {
    LineReader lines(stream);
    while (const std::optional<std::string_view> line = lines.next()) {
        const std::string_view text = trim(*line);
        const std::string_view cell = unquote(text.substr(0, text.find_first_of(" \t,;")));
        if (text.find_first_not_of(",;") == std::string_view::npos || cell.starts_with('#') ||
            cell.starts_with('>'))
            continue;
        if (const std::optional<Kmer> kmer = cell.size() == k ? try_parse_kmer(cell) : std::nullopt) {
            visit(*kmer);
        } else if (const std::string key = column_key(cell);
                   key != "kmer" && key != "kmers" && key != "sequence") {
            throw InputFault(
                fmt::format("line {}: '{}' is not a k-mer of {} bases. A list has one a line; give longer "
                            "sequences with --fasta",
                            lines.number(), cell.substr(0, 80), k));
        }
    }
}

}  // namespace spriss
