// CSV and TSV, as spreadsheets and R write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spriss {

using Cells = std::vector<std::string>;

// RFC 4180 with any delimiter and line end, and with blanks around cells taken off. Throws InputFault.
class TableReader {
public:
    TableReader(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

    std::optional<Cells> next();
    [[noreturn]] void fail(std::string_view cause) const;

private:
    std::string next_cell();

    std::string_view rest_;
    char delimiter_;
    std::size_t number_ = 0;
};

// "FASTQ 1" and "fastq_1" are the same column.
std::string column_key(std::string_view heading);

// Takes off blanks, and the quotes that spreadsheets and Windows's "Copy as path" add.
std::string_view unquote(std::string_view text);

// Puts the text between two of `mark`, and doubles any inside it, as CSV and Newick do.
std::string quote(std::string_view text, char mark);

}  // namespace spriss
