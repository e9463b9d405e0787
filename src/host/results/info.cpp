#include "spriss/info.hpp"

#include "host/results/saved_file.hpp"

namespace spriss {
namespace {

std::vector<std::string> all_lacking(const Provenance& provenance) {
    std::vector<std::string> lacks = each_described(provenance.gaps);
    if (provenance.mode == Mode::sampled)
        lacks.emplace_back("exact counts, since they are estimated from a sample");
    if (provenance.mode != Mode::exact) lacks.emplace_back("any frequent k-mers that the sample missed");
    for (const std::string& gap : each_described(provenance.input_gaps))
        lacks.push_back("in the results that it was combined from, " + gap);
    if (provenance.inputs_unrecorded)
        lacks.emplace_back("a record of what the results that it was combined from lacked");
    return lacks;
}

}  // namespace

ResultInfo info(const std::string& path, const InfoOptions& options) {
    SavedFile file(path, std::make_shared<Workspace>(options.resources));
    if (file.search && (options.check_counts || file.search->rows() < SavedFile::kManyRows)) file.profile();
    ResultData& data = file.data;
    const bool is_unread = file.needs_profile() && data.provenance.gaps.capped_at == 0;
    if (is_unread) {
        // The counts were not all read. But if one that was seen is the largest that the file's count field
        // can hold, it must be the cap.
        const std::uint64_t top = file.search->seen().top;
        if (fills_its_bytes(top) && bytes_of_count(top) == file.search->file().header().count_bytes)
            data.add_gaps({.capped_at = top});
    }
    data.workspace->end_run();
    // `info` exists to report what a result lacks, so it does not also warn of that.
    std::erase(data.summary.warnings, distortion_warning(file.path, data.provenance));
    return {data.summary,
            std::string(data.saved_as),
            data.has_summary,
            data.provenance.gaps.capped_at != 1,
            data.provenance.has_frequencies,
            !is_unread || data.provenance.gaps.capped_at != 0,
            all_lacking(data.provenance)};
}

}  // namespace spriss
