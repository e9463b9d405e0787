#include "host/formats/sample_sheet.hpp"

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <set>

#include <fmt/core.h>

#include "host/bytes/encoding.hpp"
#include "host/bytes/unwrap.hpp"

namespace spriss {
namespace {

constexpr std::size_t kMaxColumns = 16384;  // a spreadsheet's own limit

using Cells = std::vector<std::string>;

// RFC 4180 with any delimiter and line end, and with blanks around cells taken off.
class Rows {
public:
    Rows(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

    std::optional<Cells> next() {
        if (rest_.empty()) return std::nullopt;
        ++number_;
        Cells cells;
        for (bool more = true; more;) {
            if (cells.size() == kMaxColumns) fail("it has too many columns");
            cells.push_back(next_cell());
            more = rest_.starts_with(delimiter_);
            rest_.remove_prefix(std::min<std::size_t>(rest_.size(), rest_.starts_with("\r\n") ? 2 : 1));
        }
        return cells;
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputFault(fmt::format("row {}: {}", number_, cause));
    }

private:
    std::string next_cell() {
        std::string cell;
        while (rest_.starts_with(' ')) rest_.remove_prefix(1);
        while (rest_.starts_with('"')) {
            const std::size_t close = rest_.find('"', 1);
            if (close == std::string_view::npos) fail("a quote is never closed");
            cell += rest_.substr(1, close - 1);
            rest_.remove_prefix(close + 1);
            if (rest_.starts_with('"')) cell += '"';
        }
        const std::string_view bare =
            rest_.substr(0, rest_.find_first_of(std::string{delimiter_, '\r', '\n'}));
        rest_.remove_prefix(bare.size());
        return std::string(trim(cell.append(bare)));
    }

    std::string_view rest_;
    char delimiter_;
    std::size_t number_ = 0;
};

// "FASTQ 1" and "fastq_1" are the same column.
std::string column_key(std::string_view heading) {
    std::string key;
    for (const char c : heading) {
        if (c >= 'A' && c <= 'Z') key += static_cast<char>(c - 'A' + 'a');
        if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) key += c;
    }
    return key;
}

// Leaves `rows` after the header. Anything above it is a title.
std::optional<Cells> find_header(Rows& rows) {
    while (std::optional<Cells> cells = rows.next()) {
        std::ranges::transform(*cells, cells->begin(), column_key);
        if (std::ranges::count(*cells, "sample") > 0 && std::ranges::count(*cells, "fastq1") > 0)
            return cells;
    }
    return std::nullopt;
}

class Sheet {
public:
    Sheet(Rows& rows, Cells header) : rows_(rows), header_(std::move(header)) {
        for (const char* key : {"sample", "fastq1", "fastq2", "group"}) {
            if (std::ranges::count(header_, key) > 1)
                rows_.fail(fmt::format("two columns are named {}", key));
        }
    }

    std::vector<Dataset> read() {
        while (const std::optional<Cells> cells = rows_.next()) add(*cells);
        if (datasets_.empty()) throw InputFault("it has a header, but no samples");
        return datasets_;
    }

private:
    void add(const Cells& cells) {
        const auto cell = [&](std::string_view key) {
            const auto column = static_cast<std::size_t>(std::ranges::find(header_, key) - header_.begin());
            return column < std::min(header_.size(), cells.size()) ? cells[column] : std::string();
        };
        const auto is_filled = [](const std::string& text) { return !text.empty(); };
        const bool is_comment = cells[0].starts_with('#') && cell("fastq1").empty();
        if (is_comment || std::ranges::none_of(cells, is_filled)) return;
        if (cells.size() > header_.size() &&
            std::ranges::any_of(std::span(cells).subspan(header_.size()), is_filled)) {
            rows_.fail(
                "it has more cells than the header. Put quotes around a value that holds the separator");
        }
        if (cell("sample").empty()) rows_.fail("the sample column is empty");
        if (cell("fastq1").empty()) rows_.fail(fmt::format("sample '{}' has no fastq_1", cell("sample")));

        const auto [place, is_new] = places_.try_emplace(cell("sample"), datasets_.size());
        if (is_new) datasets_.push_back({cell("sample"), {}, ""});
        Dataset& dataset = datasets_[place->second];
        if (dataset.group.empty()) dataset.group = cell("group");
        if (!cell("group").empty() && cell("group") != dataset.group) {
            rows_.fail(fmt::format("sample '{}' is in group '{}' here, and in '{}' above", dataset.name,
                                   cell("group"), dataset.group));
        }
        for (const std::string& file : {cell("fastq1"), cell("fastq2")}) {
            if (file.empty()) continue;
            if (!listed_.emplace(place->second, file).second) {
                rows_.fail(fmt::format("sample '{}' lists {} twice, which would count it twice", dataset.name,
                                       file));
            }
            dataset.files.push_back(file);
        }
    }

    Rows& rows_;
    Cells header_;
    std::vector<Dataset> datasets_;
    std::map<std::string, std::size_t> places_;
    std::set<std::pair<std::size_t, std::string>> listed_;
};

// Line by line, so that one stray byte does not spoil a sheet that is otherwise UTF-8.
std::string to_utf8(std::string_view text, std::vector<std::string>& warnings) {
    std::string recoded;
    while (!text.empty()) {
        const std::string_view line = text.substr(0, std::min(text.size(), text.find_first_of("\r\n")) + 1);
        text.remove_prefix(line.size());
        if (is_utf8(line)) {
            recoded += line;
            continue;
        }
        const std::string guess = read_text(
            *stream_of(recode("CP1252", stream_of(std::make_unique<MemorySource>(std::string(line))))));
        recoded += guess;
        if (!warnings.empty()) continue;
        warnings.push_back(
            fmt::format("The sample sheet is not UTF-8, so it was read as Windows-1252, as in '{}'. If that "
                        "looks wrong, save it as UTF-8.",
                        trim(guess)));
    }
    return recoded;
}

}  // namespace

SampleSheet parse_sample_sheet(Stream& stream) {
    std::string text = read_text(stream);
    if (text.starts_with("PK\3\4") || text.starts_with("\xd0\xcf\x11\xe0")) {
        throw InputFault("it is a spreadsheet's own file. Save it as CSV");
    }
    if (text.find('\0') != std::string::npos) throw InputFault("it is not text. Give a CSV or TSV file");
    std::vector<std::string> warnings;
    if (!is_utf8(text)) text = to_utf8(text, warnings);
    for (const char delimiter : {',', '\t', ';', '|'}) {
        Rows rows(text, delimiter);
        std::optional<Cells> header;
        try {
            header = find_header(rows);
        } catch (const InputFault&) {
            continue;  // with the wrong delimiter, quotes need not pair up
        }
        if (header) return {Sheet(rows, *header).read(), warnings};
    }
    throw InputFault(
        "no row has the columns sample and fastq_1. Add that header, with fastq_2 and group if needed");
}

SampleSheet read_sample_sheet(const std::string& path) {
    namespace fs = std::filesystem;
    SampleSheet sheet = parse_file(path, nullptr, parse_sample_sheet);
    for (Dataset& dataset : sheet.datasets) {
        for (std::string& file : dataset.files) {
            std::error_code ignored;
            if (fs::exists(file, ignored)) continue;
            const fs::path beside = fs::path(path).parent_path() / file;
            if (!fs::exists(beside, ignored)) {
                throw Error(fmt::format(
                    "{}: sample '{}': there is no file '{}', in the working directory or beside the sheet",
                    path, dataset.name, file));
            }
            file = beside;
        }
    }
    return sheet;
}

}  // namespace spriss
