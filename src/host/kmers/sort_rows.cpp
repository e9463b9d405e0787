#include "host/kmers/sort_rows.hpp"

#include "host/kmers/row_sorter.hpp"

namespace spriss {

std::unique_ptr<RowSpool> sort_rows(Workspace& workspace, KmerShape shape, std::uint64_t expected_rows,
                                    const std::function<void(const RowSink&)>& produce) {
    auto rows = std::make_unique<RowSpool>(workspace.pages, shape.k);
    with_word(shape.k, [&]<class Word>() {
        RowSorter<Word> sorter(workspace, shape.k, expected_rows);
        typename RowSorter<Word>::Writer writer(sorter);
        produce([&](const Counted& row) {
            const auto kmer = row.kmer.as<Word>();
            writer.add(shape.canonical ? detail::canonical_form(kmer, shape.k) : kmer, row.count);
        });
        writer.flush();
        sorter.finish(*rows);
    });
    return rows;
}

std::unique_ptr<RowSpool> sort_rows(Workspace& workspace, KmerShape shape, std::uint64_t expected_rows,
                                    const std::function<std::optional<Counted>()>& next) {
    return sort_rows(workspace, shape, expected_rows, [&](const RowSink& add) {
        while (const std::optional<Counted> row = next()) add(*row);
    });
}

}  // namespace spriss
