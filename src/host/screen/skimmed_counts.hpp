// screen --skim: the references' k-mers, counted in random windows of the files.
#pragma once

#include <optional>

#include "host/cpu/matcher.hpp"
#include "host/screen/findings.hpp"
#include "host/skim/skim.hpp"

namespace spriss {

struct SkimmedCounts {
    Statistics dataset;           // an estimate
    std::uint64_t positions = 0;  // in the windows
    std::vector<std::uint64_t> counts;
    std::vector<WindowSpread> spreads;
};

// Nothing if the files have to be read whole, and the skim's report then says why. The interval needs each
// window's own counts, which only a matcher gives, and the windows are too little work for a GPU.
std::optional<SkimmedCounts> count_in_windows(Skim& skim, const ScanSettings& settings,
                                              const ReferenceIndex& index, const Matcher& matcher,
                                              const Workspace& workspace);

}  // namespace spriss
