#include "host/formats/index_reads.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include <fmt/format.h>

#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"

namespace spriss {
namespace {

// The path with R1 in place of the last I1 or I2 that stands apart in its file's name. Empty if it has none.
std::string path_of_first_reads(std::string path) {
    const std::size_t name = path.rfind('/') + 1;
    const auto stands_apart = [&](std::size_t at) {
        return std::isalnum(static_cast<unsigned char>(path[at])) == 0;
    };
    for (std::size_t at = path.size(); at-- > name;) {
        if (path[at] == 'I' && (path[at + 1] == '1' || path[at + 1] == '2') && stands_apart(at + 2) &&
            (at == name || stands_apart(at - 1)))
            return path.replace(at, 2, "R1");
    }
    return {};
}

// The file name alone is no proof, since a sample may be called I1. So the first read must also be as short
// as a barcode, and be named as a mate of the first read of the R1 file.
bool holds_barcodes_of(const std::string& index, const std::string& reads) {
    constexpr std::size_t kLongestBarcode = 48;
    const InputStart start = peek_start(index);
    if (!start.first_header || start.first_header->empty() || start.bases > kLongestBarcode) return false;
    return match_mates(read_name(*start.first_header), read_name(peek_start(reads).first_header.value_or("")))
        .has_value();
}

}  // namespace

void leave_out_index_reads(std::vector<std::string>& paths, const std::string& source, Warnings& warnings) {
    std::vector<std::string> left_out;
    for (const std::string& path : paths) {
        const std::string reads = path_of_first_reads(path);
        if (std::ranges::binary_search(paths, reads) && holds_barcodes_of(path, reads))
            left_out.push_back(path);
    }
    if (left_out.empty()) return;
    std::erase_if(paths, [&](const std::string& path) { return std::ranges::binary_search(left_out, path); });
    warnings.push_back(
        fmt::format("{}: left out the index reads in '{}'{}. To read such a file, name it.", source,
                    std::filesystem::path(left_out[0]).filename().string(),
                    left_out.size() > 1 ? fmt::format(" and {} more", left_out.size() - 1) : ""));
}

}  // namespace spriss
