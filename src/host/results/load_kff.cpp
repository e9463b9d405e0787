#include "host/results/load_kff.hpp"

#include "host/bytes/unwrap.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/results/kff_metadata.hpp"

namespace spriss {
namespace {

void read_ours(KffReader& reader, const Metadata& metadata, ResultData& data) {
    data.rows = sort_rows(*data.workspace, reader.shape(), metadata.summary.reported, [&] {
        const std::optional<Counted> row = reader.next();
        return row ? as_stored(metadata, *row) : row;
    });
    describe_ours(reader, metadata, data.rows->size(), data);
}

void read_foreign(KffReader& reader, ResultData& data) {
    constexpr std::uint64_t kAssumedRows = 1 << 22;
    CountProfile profile;
    data.rows = sort_rows(*data.workspace, reader.shape(), kAssumedRows, [&] {
        const std::optional<Counted> row = reader.next();
        if (row) profile.add(row->count);
        return row;
    });
    describe_foreign(reader, profile, data.rows->size(), data);
}

// The threads may be sorting rows meanwhile.
std::uint64_t max_window(const Budget& budget) { return std::max(budget.scratch, budget.window(2)); }

}  // namespace

std::optional<Summary> peek_result(const Input& input, std::uint64_t max_window) {
    std::optional<Summary> summary;
    Warnings met_again_later;
    const auto parse = [&](Stream& stream) {
        if (!stream.peek(3).starts_with("KFF")) return;
        const KffReader reader(stream);
        const Summary foreign{.k = reader.shape().k, .canonical = reader.shape().canonical};
        summary = parse_metadata(reader.metadata()).value_or(Metadata{foreign}).summary;
    };
    if (input.size()) parse_file(input, met_again_later, parse, nullptr, max_window);
    return summary;
}

ResultData load_result(const Input& input, const std::shared_ptr<Workspace>& workspace) {
    ResultData data;
    data.workspace = workspace;
    data.saved = true;
    const auto parse = [&](Stream& stream) {
        KffReader reader(stream);
        if (const std::optional<Metadata> metadata = parse_metadata(reader.metadata())) {
            read_ours(reader, *metadata, data);
        } else {
            read_foreign(reader, data);
        }
    };
    parse_file(
        input, data.summary.warnings, parse, [&] { workspace->check_cancelled(); },
        max_window(workspace->budget));
    warn_of_distortion(input.name(), data);
    return data;
}

std::optional<ResultData> load_if_saved(const Input& input, const std::shared_ptr<Workspace>& workspace) {
    if (!peek_result(input, max_window(workspace->budget))) return std::nullopt;
    return load_result(input, workspace);
}

Result read_result(const std::string& path, const Resources& resources) {
    ResultData data = load_result(Input(path), std::make_shared<Workspace>(resources));
    data.summary.share_below_threshold = share_below_threshold(data);
    return make_result(std::move(data));
}

}  // namespace spriss
