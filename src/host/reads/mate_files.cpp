#include "host/reads/mate_files.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"

namespace spriss {
namespace {

// How well titles show that two reads are mates.
enum class MateEvidence : std::uint8_t { none, weak, strong };

MateEvidence evidence_of(const InputStart& first, const InputStart& second) {
    if (!first.title || !second.title) return MateEvidence::none;
    const std::optional<MateMarks> match = match_mates(read_name(*first.title), read_name(*second.title));
    const unsigned mate = marked_mate(*first.title);
    if (!match || (mate != 0 && mate == marked_mate(*second.title))) return MateEvidence::none;
    const bool is_clear = match->kind == MateMarks::Kind::none || match->kind == MateMarks::Kind::certain;
    return is_clear ? MateEvidence::strong : MateEvidence::weak;
}

// That of the worst pair. Two files with no read to show, such as pipes, say nothing either way.
MateEvidence evidence_of(std::span<const std::string> paths, std::span<const std::size_t> order) {
    std::optional<MateEvidence> worst;
    for (std::size_t i = 0; i + 1 < order.size() && worst != MateEvidence::none; i += 2) {
        const InputStart first = peek_start(paths[order[i]]);
        const InputStart second = peek_start(paths[order[i + 1]]);
        if (first.title || second.title)
            worst = std::min(worst.value_or(MateEvidence::strong), evidence_of(first, second));
    }
    return worst.value_or(MateEvidence::none);
}

}  // namespace

std::vector<Input> open_mate_files(std::span<const std::string> paths) {
    const std::optional<MateOrder> other = other_order_of_mates(paths);
    if (!other) return {paths.begin(), paths.end()};
    std::vector<std::size_t> given(paths.size());
    std::iota(given.begin(), given.end(), 0);
    const MateEvidence for_given = evidence_of(paths, given);
    const MateEvidence for_other = evidence_of(paths, other->indices);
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
