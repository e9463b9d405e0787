// Which columns of a sample sheet mean what, under our names and those of nf-core, QIIME 2 and others.
#pragma once

#include <optional>
#include <vector>

#include "host/formats/table.hpp"

namespace spriss {

struct SheetColumns {
    // Nothing unless the row has a heading for the sample and one for its files.
    static std::optional<SheetColumns> of(const Cells& row);

    Cells headings;
    std::size_t sample = 0;
    std::optional<std::size_t> group;
    std::optional<std::size_t> first;  // the column of reads, or of first mates
    std::optional<std::size_t> second;
    // Other columns of reads, best first. They are used in a row where `first` and `second` are empty.
    std::vector<std::size_t> others;
    std::string repeated;  // a heading that is in use, and that two columns have
};

}  // namespace spriss
