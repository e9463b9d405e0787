#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

using RowSink = std::function<void(const Counted&)>;

// Sorts the rows that `produce` hands on in any order. Rows of one k-mer, or of its two strands, are added
// up.
std::unique_ptr<RowSpool> sort_rows(Workspace& workspace, KmerShape shape, std::uint64_t expected_rows,
                                    const std::function<void(const RowSink&)>& produce);
// The same for those that `next` gives until it gives none.
std::unique_ptr<RowSpool> sort_rows(Workspace& workspace, KmerShape shape, std::uint64_t expected_rows,
                                    const std::function<std::optional<Counted>()>& next);

}  // namespace spriss
