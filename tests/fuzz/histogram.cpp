#include "fuzz.hpp"
#include "host/formats/histogram_text.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    if (!begins_as_histogram(bytes)) return;
    const HistogramText text = read_histogram(*trickle(bytes));
    for (const auto& [count, kmers] : text.rows) require(count > 0 && kmers > 0);
}

}  // namespace spriss::fuzz
