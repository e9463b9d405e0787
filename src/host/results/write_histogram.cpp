#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/results/result_data.hpp"
#include "spriss/count.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// `workspace` may be null. Otherwise it can cancel the writing.
std::vector<std::string> write_pooled(const Histogram* histogram, std::uint64_t max_count, OutputFile& file,
                                      const Workspace* workspace) {
    if (histogram == nullptr || max_count == 0)
        throw UsageError("a histogram needs a count with Options::histogram, and a row or more");
    const char separator = separator_of(file.path());
    auto next = histogram->begin();
    for (std::uint64_t count = 1; count <= max_count; ++count) {
        if (workspace != nullptr) workspace->check_cancelled();
        std::uint64_t kmers = 0;
        for (; next != histogram->end() && (next->first == count || count == max_count); ++next)
            kmers += next->second;
        file.write(fmt::format("{}{}{}\n", count, separator, kmers));
    }
    if (histogram->empty() || histogram->rbegin()->first <= max_count) return {};
    return {
        fmt::format("the histogram's last row, {}, pools counts of up to {}, so a genome size from it would "
                    "be too low. Raise --histogram-max.",
                    max_count, histogram->rbegin()->first)};
}

}  // namespace

std::vector<std::string> write_histogram(const Result& result, std::uint64_t max_count, OutputFile& file) {
    const ResultData& data = result.data();
    return write_pooled(data.histogram ? &*data.histogram : nullptr, max_count, file, data.workspace.get());
}

std::vector<std::string> write_spectrum(const Spectrum& spectrum, std::uint64_t max_count, OutputFile& file) {
    return write_pooled(&spectrum.histogram, max_count, file, nullptr);
}

}  // namespace spriss
