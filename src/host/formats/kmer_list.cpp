#include "host/formats/kmer_list.hpp"

#include <algorithm>
#include <vector>

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"
#include "host/formats/table.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

// Blanks part the cells only if nothing else does.
void split_cells(std::string_view line, std::vector<std::string_view>& cells) {
    const std::string_view gaps = line.find_first_of("\t,;") != std::string_view::npos ? "\t,;" : " ";
    cells.clear();
    for (std::size_t start = 0; start <= line.size();) {
        const std::size_t end = std::min(line.size(), line.find_first_of(gaps, start));
        const std::string_view cell = unquote(line.substr(start, end - start));
        if (!cell.empty() || gaps != " ") cells.push_back(cell);
        start = end + 1;
    }
}

bool is_heading(std::string_view cell) {
    const std::string key = column_key(cell);
    return key == "kmer" || key == "kmers" || key == "sequence";
}

}  // namespace

void parse_kmer_list(Stream& stream, unsigned k, const std::function<void(KmerView)>& visit) {
    LineReader lines(stream);
    std::vector<std::string_view> cells;
    std::size_t column = 0;
    while (const std::optional<std::string_view> line = lines.next()) {
        split_cells(*line, cells);
        const auto filled = std::ranges::find_if_not(cells, &std::string_view::empty);
        if (filled == cells.end() || filled->starts_with('#') || filled->starts_with('>')) continue;
        // Blanks before a lone k-mer may be tabs.
        const std::string_view cell = column == 0 ? *filled : column < cells.size() ? cells[column] : "";
        if (const std::optional<OwnedKmer> kmer = cell.size() == k ? try_parse_kmer(cell) : std::nullopt) {
            visit(*kmer);
        } else if (const auto heading = std::ranges::find_if(cells, is_heading); heading != cells.end()) {
            column = static_cast<std::size_t>(heading - cells.begin());
        } else {
            throw InputFault(
                fmt::format("line {}: '{}' is not a k-mer of {} bases. A list has one a line, first or in a "
                            "column named kmer. "
                            "Give longer sequences with --fasta",
                            lines.number(), cell.substr(0, 80), k));
        }
    }
}

}  // namespace spriss
