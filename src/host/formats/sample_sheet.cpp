#include "host/formats/sample_sheet.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/bytes/encoding.hpp"
#include "host/bytes/file_name.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/formats/file_list.hpp"
#include "host/formats/file_of_files.hpp"
#include "host/formats/sheet_columns.hpp"

namespace spriss {
namespace {

// Whether the cell is one of the ways in which R, pandas, spreadsheets and people write "no file".
bool is_missing_value(const std::string& cell) {
    constexpr std::array kKeys{"na", "nan", "none", "null"};
    if (cell.empty() || cell == "-" || cell == ".") return true;
    return std::ranges::count(kKeys, column_key(cell)) > 0 && !is_there(cell);
}

bool names_files(const std::string& cell) {
    const FileKind kind = kind_of_name(cell);
    if (is_reads(kind.format) || is_saved_result(kind.format) || kind.format == FileFormat::dump ||
        file_meant_by(cell) != cell)
        return true;
    return (kind.format == FileFormat::unstated && kind.compression) ||
           (cell.starts_with('@') && is_there(cell.substr(1))) ||
           (cell.size() > 1 && cell.find('/') != std::string::npos && is_there(cell));
}

// Leaves `rows` after the header. Anything above it is a title.
std::optional<SheetColumns> find_header(TableReader& rows) {
    while (const std::optional<Cells> cells = rows.next()) {
        if (std::optional<SheetColumns> columns = SheetColumns::of(*cells)) return columns;
    }
    return std::nullopt;
}

class Sheet {
public:
    Sheet(TableReader& rows, SheetColumns columns) : rows_(rows) { use(std::move(columns)); }

    void read(SampleSheet& sheet) {
        while (const std::optional<Cells> cells = rows_.next()) take(*cells);
        if (datasets_.empty()) throw InputFault("it has a header, but no samples");
        sheet.datasets = datasets_;
        for (SheetColumn& column : table_) {
            column.values.resize(datasets_.size());
            if (!column.name.empty()) sheet.columns.push_back(std::move(column));
        }
        if (!skipped_.empty())
            sheet.warnings.push_back(fmt::format(
                "rows of the sample sheet that begin with # were skipped: {}.", fmt::join(skipped_, ", ")));
        if (!kept_.empty())
            sheet.warnings.push_back(fmt::format(
                "a row of the sample sheet is skipped only if it begins with #, so these are samples: {}.",
                fmt::join(kept_, ", ")));
        if (!ignored_.empty()) {
            sheet.warnings.push_back(
                fmt::format("files in these columns of the sample sheet were ignored: {}. If they are reads "
                            "of the sample, give them under fastq_1 and fastq_2, in more rows if need be.",
                            fmt::join(ignored_, ", ")));
        }
    }

private:
    void use(SheetColumns columns) {
        columns_ = std::move(columns);
        if (!columns_.repeated.empty())
            rows_.fail(fmt::format("two columns are named {}", columns_.repeated));
        table_.clear();
        for (const std::string& heading : columns_.headings) table_.push_back({.name = heading});
    }

    void take(const Cells& cells) {
        const auto is_filled = [](const std::string& text) { return !text.empty(); };
        if (std::ranges::none_of(cells, is_filled) || cells == columns_.headings) return;
        if (cells[0].starts_with('#')) {
            if (std::ranges::any_of(cells, names_files) ||
                (!cells[0].starts_with("#q2:") && !cells[0].starts_with("# ") &&
                 !file_columns(cells).empty()))
                skipped_.push_back(fmt::format("'{}'", cells[0]));
            return;
        }
        // What was taken for the header may have been a comment on it.
        if (datasets_.empty() && columns_.headings[0].starts_with('#')) {
            if (std::optional<SheetColumns> columns = SheetColumns::of(cells))
                return use(std::move(*columns));
        }
        const std::size_t width = columns_.headings.size();
        if (cells.size() > width && std::ranges::any_of(std::span(cells).subspan(width), is_filled)) {
            rows_.fail(
                "it has more cells than the header. Put quotes around a value that holds the separator");
        }
        add(cells);
    }

    static std::string cell(const Cells& cells, std::optional<std::size_t> column) {
        return column && *column < cells.size() ? cells[*column] : std::string();
    }

    [[nodiscard]] std::vector<std::size_t> file_columns(const Cells& cells) const {
        const auto has_file = [&](std::optional<std::size_t> column) {
            return !is_missing_value(cell(cells, column));
        };
        if (columns_.first && has_file(columns_.first)) {
            if (columns_.second && has_file(columns_.second)) return {*columns_.first, *columns_.second};
            return {*columns_.first};
        }
        const auto other = std::ranges::find_if(columns_.others, has_file);
        if (other == columns_.others.end() || has_file(columns_.second)) return {};
        return {*other};
    }

    // Records a row's values for its sample. If two rows of one sample disagree, that is only noted here, and
    // becomes an error when a command uses the column.
    void keep_values(const Cells& cells, std::size_t dataset) {
        for (std::size_t i = 0; i < std::min(cells.size(), table_.size()); ++i) {
            if (cells[i].empty()) continue;
            SheetColumn& column = table_[i];
            column.values.resize(datasets_.size());
            std::string& value = column.values[dataset];
            if (value.empty()) value = cells[i];
            if (value != cells[i] && column.conflict.empty())
                column.conflict = fmt::format("sample '{}' has '{}' in one row and '{}' in another",
                                              datasets_[dataset].name, value, cells[i]);
        }
    }

    void add(const Cells& cells) {
        const std::string name = cell(cells, columns_.sample);
        const std::string group = cell(cells, columns_.group);
        const std::vector<std::size_t> used = file_columns(cells);
        if (name.empty()) rows_.fail("the sample column is empty");
        if (used.empty())
            rows_.fail(fmt::format("sample '{}' has no {}", name,
                                   columns_.headings[columns_.first ? *columns_.first : columns_.others[0]]));

        const auto [place, is_new] = places_.try_emplace(name, datasets_.size());
        if (is_new) datasets_.push_back({name, {}, ""});
        if (is_new && name.starts_with('#')) kept_.push_back(fmt::format("'{}'", name));
        keep_values(cells, place->second);
        Dataset& dataset = datasets_[place->second];
        if (dataset.group.empty()) dataset.group = group;
        if (!group.empty() && group != dataset.group)
            rows_.fail(fmt::format("sample '{}' is in group '{}' here, and in '{}' above", name, group,
                                   dataset.group));
        for (const std::size_t column : used) {
            if (!listed_.emplace(place->second, cells[column]).second)
                rows_.fail(fmt::format("sample '{}' lists {} twice, which would count it twice", name,
                                       cells[column]));
            dataset.files.push_back(cells[column]);
        }
        for (std::size_t column = 0; column < cells.size(); ++column) {
            if (column != columns_.sample && column != columns_.group &&
                std::ranges::count(used, column) == 0 && names_files(cells[column]))
                ignored_.insert(fmt::format("'{}'", columns_.headings[column]));
        }
    }

    TableReader& rows_;
    SheetColumns columns_;
    std::vector<Dataset> datasets_;
    std::vector<SheetColumn> table_;
    std::map<std::string, std::size_t> places_;
    std::set<std::pair<std::size_t, std::string>> listed_;
    std::vector<std::string> skipped_;
    std::vector<std::string> kept_;  // samples whose names begin with #, but which were not skipped
    std::set<std::string> ignored_;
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
    SampleSheet sheet;
    if (!is_utf8(text)) text = to_utf8(text, sheet.warnings);
    for (const char delimiter : {',', '\t', ';', '|'}) {
        TableReader rows(text, delimiter);
        std::optional<SheetColumns> header;
        try {
            header = find_header(rows);
        } catch (const InputFault&) {
            continue;  // with the wrong delimiter, quotes need not pair up
        }
        if (!header) continue;
        Sheet(rows, *header).read(sheet);
        return sheet;
    }
    if (std::optional<SampleSheet> listed = parse_file_of_files(text)) {
        add_warnings(listed->warnings, sheet.warnings);
        return *listed;
    }
    throw InputFault(
        "no row has the columns sample and fastq_1. Add that header, with fastq_2 and group if needed");
}

SampleSheet read_sample_sheet(const std::string& path) {
    SampleSheet sheet;
    parse_file(path, sheet.warnings, [&](Stream& stream) { sheet = parse_sample_sheet(stream); });
    sheet.path = path;
    for (Dataset& dataset : sheet.datasets) {
        InputFiles files;
        for (const std::string& cell : dataset.files) {
            if (expand(cell, path, files)) continue;
            throw Error(fmt::format(
                "{}: sample '{}': there is no file '{}', in the working directory or beside the sheet", path,
                dataset.name, cell));
        }
        dataset.files = files.paths;
        sheet.lists.insert(sheet.lists.end(), files.lists.begin(), files.lists.end());
        add_warnings(sheet.warnings, files.warnings);
    }
    return sheet;
}

}  // namespace spriss
