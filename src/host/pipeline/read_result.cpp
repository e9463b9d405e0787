#include <bit>

#include <fmt/core.h>

#include "host/bytes/unwrap.hpp"
#include "host/formats/kff.hpp"
#include "host/formats/summary_json.hpp"
#include "host/pipeline/result_data.hpp"
#include "host/pipeline/sort_rows.hpp"
#include "host/sampling/estimator.hpp"

namespace spriss {
namespace {

constexpr std::uint64_t kAssumedRows = 1 << 22;

void read_ours(KffReader& reader, const Metadata& metadata, ResultData& data) {
    const Summary& summary = data.summary = metadata.summary;
    if (summary.k != reader.shape().k || summary.canonical != reader.shape().canonical) {
        throw InputFault("the KFF file is damaged: its summary and its header disagree");
    }
    data.rows = sort_rows(*data.workspace, reader.shape(), summary.reported, [&] {
        std::optional<Counted> row = reader.next();
        if (!row) return row;
        if (row->count == kMaxKffCount) {
            const auto large = metadata.large_counts.find(to_string(row->kmer, summary.k));
            if (large != metadata.large_counts.end()) row->count = large->second;
        }
        if (summary.mode == Mode::sampled) row->count = sample_count_of(summary, row->count);
        return row;
    });
    if (data.rows->size() != summary.reported) {
        throw InputFault(fmt::format("the KFF file is damaged: it holds {} k-mers, and its summary says {}",
                                     data.rows->size(), summary.reported));
    }
}

// A file does not say where its counts were capped. KMC gives a count just the bytes that its cap needs.
bool is_capped(const RowSpool& rows, std::uint64_t top, std::uint64_t count_bytes) {
    std::uint64_t at_top = 0;
    std::uint64_t just_below = 0;
    for (RowSpool::Cursor cursor(rows); !cursor.done(); cursor.next()) {
        at_top += cursor.row().count == top ? 1U : 0U;
        just_below += cursor.row().count + 1 == top ? 1U : 0U;
    }
    // Low counts pile up by themselves in a small dataset.
    const bool piled = top > 1 && at_top >= (top < 10 ? 1000 : 10) && at_top > 2 * just_below;
    const auto bits = static_cast<unsigned>(std::bit_width(top));
    const bool all_ones = top > 0 && bits % 8 == 0 && std::has_single_bit(top + 1);
    const bool is_round = all_ones || top % 1000 == 0;
    // kmc_tools can widen counts afterwards. Then it takes a slope that ends in a wall.
    if (divide_up(bits, 8) != count_bytes) return is_round && piled && just_below > 0;
    return is_round || piled;
}

// The size of the dataset is known only if no k-mer was left out and no count was capped.
void read_foreign(KffReader& reader, ResultData& data) {
    constexpr std::uint64_t kUsualMaxCount = 1000000000;  // KMC's -cx
    Summary& summary = data.summary;
    std::uint64_t total = 0;
    std::uint64_t largest = 0;
    data.rows = sort_rows(*data.workspace, reader.shape(), kAssumedRows, [&] {
        const std::optional<Counted> row = reader.next();
        if (row) {
            total += row->count;
            largest = std::max(largest, row->count);
        }
        return row;
    });
    summary.k = reader.shape().k;
    summary.canonical = reader.shape().canonical;
    summary.reported = data.rows->size();
    summary.min_count = std::max<std::uint64_t>(1, reader.variable("min_count").value_or(1));
    if (const std::uint64_t most = reader.variable("max_count").value_or(kUsualMaxCount);
        most < kUsualMaxCount) {
        data.distortion = fmt::format(
            "k-mers that occur more than {0} times are missing from it, as after kmc -cx{0}", most);
    } else if (is_capped(*data.rows, largest, reader.variable("data_size").value_or(8))) {
        data.distortion = fmt::format("its counts seem to stop at {0}, as after kmc -cs{0}", largest);
    } else if (reader.variable("min_count").value_or(2) <= 1) {
        summary.dataset.kmers = total;
    }
    if (!data.distortion.empty())
        data.distortion +=
            ", so frequencies are unknown. Save it with spriss, or with kmc -ci1 -cs1000000000";
}

}  // namespace

std::optional<Summary> peek_result(const std::string& path, std::uint64_t max_window) {
    std::optional<Summary> summary;
    Warnings met_again_later;
    const auto parse = [&](Stream& stream) {
        if (!stream.peek(3).starts_with("KFF")) return;
        const KffReader reader(stream);
        const Summary foreign{.k = reader.shape().k, .canonical = reader.shape().canonical};
        summary = parse_metadata(reader.metadata()).value_or(Metadata{foreign}).summary;
    };
    if (Input(path).size()) parse_file(path, met_again_later, parse, nullptr, max_window);
    return summary;
}

ResultData load_result(const std::string& path, const std::shared_ptr<Workspace>& workspace) {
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
        path, data.summary.warnings, parse, [&] { workspace->check_cancelled(); }, workspace->budget.scratch);
    if (!data.distortion.empty())
        data.summary.warnings.push_back(fmt::format("{}: {}.", path, data.distortion));
    return data;
}

Result read_result(const std::string& path, const Resources& resources) {
    return release(load_result(path, std::make_shared<Workspace>(resources)));
}

}  // namespace spriss
