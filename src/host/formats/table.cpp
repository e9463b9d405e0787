#include "host/formats/table.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"

namespace spriss {

std::optional<Cells> TableReader::next() {
    constexpr std::size_t kMaxColumns = 16384;  // a spreadsheet's own limit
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

void TableReader::fail(std::string_view cause) const {
    throw InputFault(fmt::format("row {}: {}", number_, cause));
}

std::string TableReader::next_cell() {
    std::string cell;
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
    while (rest_.starts_with('"')) {
        const std::size_t close = rest_.find('"', 1);
        if (close == std::string_view::npos) fail("a quote is never closed");
        cell += rest_.substr(1, close - 1);
        rest_.remove_prefix(close + 1);
        if (rest_.starts_with('"')) cell += '"';
    }
    const std::string_view bare = rest_.substr(0, rest_.find_first_of(std::string{delimiter_, '\r', '\n'}));
    rest_.remove_prefix(bare.size());
    return std::string(trim(cell.append(bare)));
}

std::string column_key(std::string_view heading) {
    std::string key;
    for (const char c : heading) {
        if (c >= 'A' && c <= 'Z') key += static_cast<char>(c - 'A' + 'a');
        if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9')) key += c;
    }
    return key;
}

std::string_view unquote(std::string_view text) {
    text = trim(text);
    if (text.size() < 2 || !text.starts_with('"') || !text.ends_with('"')) return text;
    return trim(text.substr(1, text.size() - 2));
}

std::string quote(std::string_view text, char mark) {
    std::string quoted(1, mark);
    for (const char c : text) quoted.append(c == mark ? 2 : 1, c);
    return quoted += mark;
}

}  // namespace spriss
