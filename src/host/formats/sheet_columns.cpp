#include "host/formats/sheet_columns.hpp"

#include <algorithm>
#include <array>

namespace spriss {
namespace {

// All as `column_key` gives them. Where a sheet has two of a kind, the one that is earlier here is used.
constexpr std::array kSample{"sample", "sampleid", "samplename", "id", "name"};
constexpr std::array kOthers{"longreads", "fasta", "bam", "cram"};

struct Mates {
    const char* first;
    const char* second;
    // Whether the headings can only mean files of reads. If not, the `second` column may hold something else,
    // such as primers, so it counts only if the sheet also has the matching `first`.
    bool plain;
};

constexpr std::array<Mates, 19> kMates{{{"fastq1", "fastq2", true},
                                        {"fastqr1", "fastqr2", true},
                                        {"r1fastq", "r2fastq", true},
                                        {"fq1", "fq2", true},
                                        {"shortreads1", "shortreads2", true},
                                        {"forwardabsolutefilepath", "reverseabsolutefilepath", true},
                                        {"forwardreads", "reversereads", true},
                                        {"absolutefilepath", nullptr, false},
                                        {"reads1", "reads2", false},
                                        {"read1", "read2", false},
                                        {"r1", "r2", false},
                                        {"file1", "file2", false},
                                        {"fastq", nullptr, false},
                                        {"filepath", nullptr, false},
                                        {"file", nullptr, false},
                                        {"files", nullptr, false},
                                        {"path", nullptr, false},
                                        {"forward", "reverse", false},
                                        {"reads", nullptr, false}}};

}  // namespace

std::optional<SheetColumns> SheetColumns::of(const Cells& row) {
    SheetColumns columns{.headings = row};
    Cells keys(row.size());
    std::ranges::transform(row, keys.begin(), column_key);
    const auto find = [&](const char* key) -> std::optional<std::size_t> {
        const auto found = key == nullptr ? keys.end() : std::ranges::find(keys, key);
        if (found == keys.end()) return std::nullopt;
        return found - keys.begin();
    };
    std::optional<std::size_t> sample;
    for (const char* key : kSample) sample = sample ? sample : find(key);
    for (const char* key : kOthers) {
        if (const std::optional<std::size_t> column = find(key)) columns.others.push_back(*column);
    }
    for (const Mates& mates : kMates) {
        if (columns.first) break;
        columns.first = find(mates.first);
        if (columns.first) columns.second = find(mates.second);
    }
    for (const Mates& mates : kMates) {
        if (mates.plain && !columns.second) columns.second = find(mates.second);
    }
    if (!sample || (!columns.first && columns.others.empty())) return std::nullopt;
    columns.sample = *sample;
    columns.group = find("group");
    for (const std::optional<std::size_t> column : {sample, columns.first, columns.second, columns.group}) {
        if (column && std::ranges::count(keys, keys[*column]) > 1) columns.repeated = row[*column];
    }
    return columns;
}

}  // namespace spriss
