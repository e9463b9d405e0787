#include "host/results/load_result.hpp"

#include "host/bytes/file_name.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/formats/kff.hpp"
#include "host/formats/kmc_layout.hpp"
#include "host/formats/kmc_reader.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/results/kff_metadata.hpp"

namespace spriss {
namespace {

void read_ours(KffReader& reader, const Metadata& metadata, ResultData& data) {
    data.rows = sort_rows(*data.workspace, reader.shape(), metadata.summary.reported, [&] {
        const std::optional<Counted> row = reader.next();
        return row ? as_stored(metadata, *row) : row;
    });
    describe_ours(reader.header(), metadata, data.rows->size(), data);
}

void read_foreign(KffReader& reader, ResultData& data) {
    constexpr std::uint64_t kAssumedRows = 1 << 22;
    CountProfile profile;
    data.rows = sort_rows(*data.workspace, reader.shape(), kAssumedRows, [&] {
        const std::optional<Counted> row = reader.next();
        if (row) profile.add(row->count);
        return row;
    });
    describe_foreign(reader.header(), profile, data.rows->size(), data);
}

void read_kff(Stream& stream, ResultData& data) {
    data.saved_as = "kff";
    KffReader reader(stream);
    if (const std::optional<Metadata> metadata = parse_metadata(reader.metadata())) {
        read_ours(reader, *metadata, data);
    } else {
        read_foreign(reader, data);
    }
}

// The largest decompression window to allow. It is limited because the threads may be using their own memory
// to sort rows meanwhile.
std::uint64_t max_window(const Budget& budget) { return std::max(budget.scratch, budget.window(2)); }

bool is_database(const Input& input) { return suffix_file_of(input.name()).has_value(); }

// Runs `body`, and puts the file's name in front of any fault.
template <class Body>
auto naming(const Input& input, Body body) {
    try {
        return body();
    } catch (const InputFault& fault) {
        input.check_unchanged();
        throw Error(input.name() + ": " + fault.what());
    }
}

ResultData load_database(const RecordFile& file, const std::shared_ptr<Workspace>& workspace) {
    ResultData data{.workspace = workspace, .saved = true, .saved_as = "kmc"};
    std::uint64_t rows = 0;
    for (const Section& section : file.sections()) rows += section.rows;
    CountProfile profile;
    data.rows = sort_rows(*workspace, file.header().shape, rows, [&](const RowSink& add) {
        each_record(file, [&](const Counted& row) {
            if (--rows % 4096 == 0) workspace->check_cancelled();
            profile.add(row.count);
            add(row);
        });
    });
    describe_foreign(file.header(), profile, data.rows->size(), data);
    warn_of_distortion(file.input().name(), data);
    return data;
}

}  // namespace

std::unique_ptr<RecordFile> open_records(const Input& input) {
    const std::optional<std::string> suffixes = suffix_file_of(input.name());
    return suffixes ? open_kmc(input.name(), *suffixes) : open_kff(input.name());
}

std::optional<Summary> peek_result(const Input& input, std::uint64_t max_window) {
    const auto foreign = [](KmerShape shape) { return Summary{.k = shape.k, .canonical = shape.canonical}; };
    if (!input.size()) return std::nullopt;
    if (is_database(input))
        return foreign(naming(input, [&] { return open_records(input); })->header().shape);
    std::optional<Summary> summary;
    Warnings met_again_later;
    const auto parse = [&](Stream& stream) {
        if (stream.peek(3).starts_with("KFF")) {
            const KffReader reader(stream);
            summary = parse_metadata(reader.metadata()).value_or(Metadata{foreign(reader.shape())}).summary;
        } else if (const std::optional<unsigned> k = peek_text(stream)) {
            summary = foreign({*k, true});
        }
    };
    parse_file(input, met_again_later, parse, nullptr, max_window);
    return summary;
}

ResultData load_records(const RecordFile& file, const std::shared_ptr<Workspace>& workspace) {
    if (!is_database(file.input())) return load_result(file.input(), workspace);
    return naming(file.input(), [&] { return load_database(file, workspace); });
}

ResultData load_result(const Input& input, const std::shared_ptr<Workspace>& workspace,
                       const TextHints& hints) {
    if (is_database(input))
        return naming(input, [&] { return load_database(*open_records(input), workspace); });
    ResultData data{.workspace = workspace, .saved = true};
    const auto parse = [&](Stream& stream) {
        const std::string_view head = stream.peek(4);
        if (head.starts_with(kKmcPrefixMark) || head.starts_with(kKmcSuffixMark))
            throw InputFault(
                "it is one part of a KMC database. Give NAME or NAME.kmc_pre, with both files side by side "
                "and not compressed");
        if (head.starts_with("KFF")) return read_kff(stream, data);
        read_text_result(stream, input, hints, data);
    };
    parse_file(
        input, data.summary.warnings, parse, [&] { workspace->check_cancelled(); },
        max_window(workspace->budget));
    warn_of_distortion(input.name(), data);
    return data;
}

std::optional<ResultData> load_if_saved(const Input& input, const std::shared_ptr<Workspace>& workspace,
                                        const TextHints& hints) {
    if (!peek_result(input, max_window(workspace->budget))) return std::nullopt;
    return load_result(input, workspace, hints);
}

Result read_result(const std::string& path, const Resources& resources) {
    ResultData data = load_result(Input(path), std::make_shared<Workspace>(resources));
    data.summary.share_below_threshold = share_below_threshold(data);
    return make_result(std::move(data));
}

}  // namespace spriss
