#include "host/count/recount.hpp"

#include <algorithm>

namespace spriss {

std::uint64_t tally_capacity(unsigned k, std::uint32_t bags, const Budget& budget) {
    return std::min(budget.tables / tally_bytes(k, bags), kMostTallied);
}

std::unique_ptr<RowSpool> recount(const RowSpool& rows, unsigned k, std::uint32_t bags, Workspace& workspace,
                                  const Tallier& tally, const Reviser& revise) {
    const std::uint64_t capacity = std::min(tally_capacity(k, bags, workspace.budget), rows.size());
    auto revised = std::make_unique<RowSpool>(workspace.pages, k, true);
    RowSpool::Writer writer(*revised);
    KmerList kmers(k);
    kmers.reserve(capacity);
    RowSpool::Cursor behind(rows);
    for (RowSpool::Cursor ahead(rows); !ahead.done(); kmers.clear()) {
        for (; !ahead.done() && kmers.size() < capacity; ahead.next()) kmers.push_back(ahead.row().kmer);
        for (const std::uint64_t total : tally(kmers)) {
            if (const std::optional<Counted> row = revise(behind.row(), total)) writer.add(*row);
            behind.next();
        }
    }
    writer.flush();
    revised->seal();
    return revised;
}

}  // namespace spriss
