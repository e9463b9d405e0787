#include "host/formats/histogram_text.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"
#include "host/formats/cells.hpp"
#include "host/formats/table.hpp"

namespace spriss {
namespace {

class HistogramReader {
public:
    explicit HistogramReader(Stream& stream) : lines_(stream) {}

    // Reads past any header, and says whether a row comes next. A line with any number is a row, so that a
    // damaged first one is refused, and not passed over.
    bool find_first_row() {
        constexpr int kMostHeaderLines = 3;
        constexpr std::size_t kMostColumns = 4;
        for (int passed = 0; passed <= kMostHeaderLines && read_cells(); ++passed) {
            if (cells_[0].starts_with('>') || cells_[0].starts_with('@') || cells_.size() > kMostColumns)
                return false;
            if (cells_[0] == "F1" && cells_.size() == 2) text_.positions = whole_in(cells_[1]);
            if (cells_[0] == "F1" || cells_[0] == "F0") continue;
            if (std::ranges::any_of(cells_, [](std::string_view cell) { return real_in(cell).has_value(); }))
                return cells_.size() > 1 || passed > 0;
            take_headings();
        }
        return false;
    }

    HistogramText read() && {
        if (!find_first_row()) throw InputFault("it is no histogram");
        const std::size_t width = cells_.size();
        const auto [count_column, kmers_column] = choose_columns();
        const std::optional<std::size_t> k_column = column_named({"k"});
        do {
            if (cells_.size() != width)
                fail(fmt::format("it does not have {} cells, as the first row does", width));
            if (k_column) take_k(number_in(*k_column));
            if (!text_.rows.emplace(number_in(count_column), number_in(kmers_column)).second)
                fail(
                    fmt::format("the count {} has a row already. A histogram has the count first, and then "
                                "the number of k-mers",
                                cells_[count_column]));
        } while (read_cells());
        text_.ends_in_zeros = text_.rows.rbegin()->second == 0;
        std::erase_if(text_.rows, [](const auto& row) { return row.first == 0 || row.second == 0; });
        return std::move(text_);
    }

private:
    // Passes over blank lines and comments. The last comment may be the header.
    bool read_cells() {
        while (const std::optional<std::string_view> line = lines_.next()) {
            separator_ = separator_in(*line);
            split_cells(*line, separator_, cells_);
            std::erase(cells_, "");
            if (cells_.empty()) continue;
            if (!cells_[0].starts_with('#')) return true;
            if (text_.rows.empty() && separator_ == '\t' && cells_.size() > 2) take_headings();
        }
        return false;
    }

    void take_headings() {
        headings_.clear();
        for (const std::string_view cell : cells_) headings_.push_back(column_key(cell));
    }

    // The column of the first of these names that the header has, other than the column `taken`.
    [[nodiscard]] std::optional<std::size_t> column_named(std::initializer_list<std::string_view> names,
                                                          std::optional<std::size_t> taken = {}) const {
        if (headings_.size() != cells_.size()) return std::nullopt;
        for (const std::string_view name : names) {
            const auto column =
                static_cast<std::size_t>(std::ranges::find(headings_, name) - headings_.begin());
            if (column < headings_.size() && column != taken) return column;
        }
        return std::nullopt;
    }

    [[nodiscard]] std::pair<std::size_t, std::size_t> choose_columns() const {
        // BBMap calls the count the depth, and the number of k-mers the count. ntCard calls them f and n.
        const auto count = column_named({"depth", "f", "multiplicity", "coverage", "count"});
        const auto kmers = column_named({"uniquekmers", "kmers", "distinctkmers", "n", "count"}, count);
        if (count && kmers) return {*count, *kmers};
        if (cells_.size() == 2) return {0, 1};
        // R and pandas number the rows, in a column that has no heading.
        if (cells_.size() == 3 && headings_.size() == 2) return {1, 2};
        fail("a histogram has two columns: a count, and the number of distinct k-mers that have it");
    }

    void take_k(std::uint64_t k) {
        if (k == 0 || k > detail::kMaxK || k != text_.k.value_or(k))
            fail("a histogram must be of one k, from 1 to 256");
        text_.k = static_cast<unsigned>(k);
    }

    [[nodiscard]] std::uint64_t number_in(std::size_t column) const {
        if (const std::optional<std::uint64_t> number = count_in_cell(cells_[column], separator_))
            return *number;
        fail(fmt::format("cell {} is not a whole number", column + 1));
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputFault(fmt::format("line {}: {}", lines_.number(), cause));
    }

    LineReader lines_;
    std::vector<std::string_view> cells_;
    char separator_ = '\t';
    std::vector<std::string> headings_;
    HistogramText text_;
};

}  // namespace

bool begins_as_histogram(std::string_view head) {
    Stream stream(std::make_unique<MemorySource>(std::string(head)));
    return HistogramReader(stream).find_first_row();
}

HistogramText read_histogram(Stream& stream) { return HistogramReader(stream).read(); }

}  // namespace spriss
