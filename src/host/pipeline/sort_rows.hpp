#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "host/kmers/engine.hpp"
#include "host/kmers/row_sorter.hpp"

namespace spriss {

// Sorts the rows that `next` gives in any order. Rows of one k-mer, or of its two strands, are added up.
inline std::unique_ptr<RowSpool> sort_rows(Workspace& workspace, KmerShape shape, std::uint64_t expected_rows,
                                           const std::function<std::optional<Counted>()>& next) {
    auto rows = std::make_unique<RowSpool>(workspace.pages, shape.k);
    with_word(shape.k, [&]<class Word>() {
        RowSorter<Word> sorter(workspace, shape.k, expected_rows);
        typename RowSorter<Word>::Writer writer(sorter);
        while (const std::optional<Counted> row = next()) {
            const auto kmer = row->kmer.as<Word>();
            writer.add(shape.canonical ? detail::canonical_form(kmer, shape.k) : kmer, row->count);
        }
        writer.flush();
        sorter.finish(*rows);
    });
    return rows;
}

}  // namespace spriss
