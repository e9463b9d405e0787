#include "host/reads/mate_files.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"

namespace spriss {
namespace {

// How strongly their headers suggest that two reads are mates.
enum class MateEvidence : std::uint8_t { none, weak, strong };

// The header of a file's first read, if it can be seen.
using Header = std::optional<std::string>;

MateEvidence evidence_of(const Header& first, const Header& second) {
    if (!first || !second) return MateEvidence::none;
    const std::optional<MateMarks> match = match_mates(read_name(*first), read_name(*second));
    const unsigned mate = marked_mate(*first);
    if (!match || (mate != 0 && mate == marked_mate(*second))) return MateEvidence::none;
    const bool is_clear = match->kind == MateMarks::Kind::none || match->kind == MateMarks::Kind::certain;
    return is_clear ? MateEvidence::strong : MateEvidence::weak;
}

// The evidence for an order of files is that of its weakest pair. A pair in which neither file shows a read,
// as with pipes, is ignored.
MateEvidence evidence_of(std::span<const Header> headers, std::span<const std::size_t> order) {
    std::optional<MateEvidence> worst;
    for (std::size_t i = 0; i + 1 < order.size(); i += 2) {
        const Header& first = headers[order[i]];
        const Header& second = headers[order[i + 1]];
        if (first || second)
            worst = std::min(worst.value_or(MateEvidence::strong), evidence_of(first, second));
    }
    return worst.value_or(MateEvidence::none);
}

// There may be thousands of files, so a header is cut to a length that holds any usual name and comment.
Header first_header(const std::string& path) {
    constexpr std::size_t kMostBytes = 512;
    const Header header = peek_start(path).first_header;
    return header ? Header(header->substr(0, kMostBytes)) : header;
}

}  // namespace

std::vector<Input> open_mate_files(std::span<const std::string> paths) {
    const std::optional<MateOrder> other = other_order_of_mates(paths);
    if (!other) return {paths.begin(), paths.end()};
    const std::vector<std::size_t> given = given_order(paths.size());
    std::vector<Header> headers(paths.size());
    std::ranges::transform(paths, headers.begin(), first_header);
    const MateEvidence for_given = evidence_of(headers, given);
    const MateEvidence for_other = evidence_of(headers, other->indices);
    const bool reorders = for_given == for_other ? other->is_clearer : for_given < for_other;

    std::vector<Input> inputs;
    for (const std::size_t index : reorders ? other->indices : given) inputs.emplace_back(paths[index]);
    const auto differing = std::ranges::mismatch(given, other->indices).in1;
    if (for_given == for_other && for_given != MateEvidence::none && differing != given.end()) {
        // The two orders agree on the first file of this pair, and not on its mate.
        const std::size_t mate = *differing;
        inputs[mate - 1].warn(fmt::format(
            "it is paired with {}, but the names of the files and of their reads would suit {} too. If that "
            "is wrong, rename the files so that only mates differ by R1 and R2.",
            inputs[mate].name(), paths[reorders ? mate : other->indices[mate]]));
    }
    return inputs;
}

}  // namespace spriss
