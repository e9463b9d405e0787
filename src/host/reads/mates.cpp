#include "host/reads/mates.hpp"

#include <algorithm>
#include <array>
#include <list>
#include <numeric>
#include <utility>

namespace spriss {
namespace {

using Kind = MateMarks::Kind;

// Words that mark the first and second mate. The first match wins, so a word comes before its own prefixes.
constexpr std::array<std::pair<std::string_view, std::string_view>, 9> kWords{{{"forward", "reverse"},
                                                                               {"first", "second"},
                                                                               {"left", "right"},
                                                                               {"fwd", "rev"},
                                                                               {"for", "rev"},
                                                                               {"fwd", "rvs"},
                                                                               {"fw", "rv"},
                                                                               {"fw", "rev"},
                                                                               {"f", "r"}}};

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

bool begins_with(std::string_view text, std::string_view word) {
    return std::ranges::equal(text.substr(0, word.size()), word, {},
                              [](char c) { return is_letter(c) ? c | 0x20 : c; });
}

// Whether a word would begin after this.
bool ends_apart(std::string_view text) {
    return text.empty() || (!is_letter(text.back()) && !is_digit(text.back()));
}

struct Mark {
    Kind kind;
    bool swapped;
    std::size_t first_size = 1;
    std::size_t second_size = 1;
};

std::optional<Mark> word_mark(std::string_view before, std::string_view first, std::string_view second) {
    for (const auto& [one, two] : kWords) {
        const Kind kind = one.size() > 2 ? Kind::certain : ends_apart(before) ? Kind::apart : Kind::inside;
        if (begins_with(first, one) && begins_with(second, two))
            return Mark{kind, false, one.size(), two.size()};
        if (begins_with(first, two) && begins_with(second, one) && kind != Kind::inside)
            return Mark{kind, true, two.size(), one.size()};
    }
    return std::nullopt;
}

// Whether the text ends in an SRA spot number, as "SRR1.7." does in SRR1.7.2, the second read of spot 7. SRA
// numbers barcodes as reads too, so the mates of a spot need not be 1 and 2.
bool ends_with_spot(std::string_view text) {
    if (!text.ends_with('.')) return false;
    text.remove_suffix(1);
    const std::size_t last = text.find_last_not_of("0123456789");
    return last != std::string_view::npos && last + 1 < text.size() && text[last] == '.';
}

std::optional<Mark> number_mark(std::string_view before, std::string_view first, std::string_view second) {
    const auto is_lone = [](std::string_view text) {
        return text[0] >= '1' && text[0] <= '9' && (text.size() == 1 || !is_digit(text[1]));
    };
    if (before.empty() || is_digit(before.back()) || !is_lone(first) || !is_lone(second)) return std::nullopt;
    const bool is_last = first.size() == 1;
    const bool after_r = before.size() > 1 && before.ends_with('R') && !is_letter(before[before.size() - 2]);
    const bool ends_name = is_last || (first.size() == 3 && first[1] == '/');
    if (after_r || (is_last && before.ends_with('/')) || (ends_name && ends_with_spot(before)))
        return Mark{Kind::certain, first[0] > second[0]};
    if (first[0] != '1' || second[0] > '3') return std::nullopt;
    return Mark{ends_apart(before) ? Kind::apart : Kind::inside, false};
}

bool is_second_mate(std::string_view first, std::string_view other, Kind least) {
    const std::optional<MateMarks> match = match_mates(first, other);
    return match && match->kind >= least && !match->swapped;
}

// Whether the first path has a more convincing mate than the second path. Among day_1_R1, day_2_R1, day_1_R2
// and day_2_R2, the first two look like mates, but R1 and R2 are a clearer mark that comes later in the name.
bool has_clearer_mate(std::span<const std::string> paths) {
    const auto shared = [&](const std::string& other) { return std::ranges::mismatch(paths[0], other).in1; };
    return !is_second_mate(paths[0], paths[1], Kind::certain) &&
           !is_second_mate(paths[1], paths[0], Kind::certain) &&
           std::ranges::any_of(paths, [&](const std::string& other) {
               return is_second_mate(paths[0], other, Kind::certain) && shared(other) > shared(paths[1]);
           });
}

// Nothing unless every path has a later mate. With *R1* *R2*, each mate comes right after the last one found.
// So the search begins there, and is linear.
std::optional<std::vector<std::size_t>> pair_up(std::span<const std::string> paths, Kind least) {
    std::vector<std::size_t> order;
    std::list<std::size_t> left(paths.size());
    std::iota(left.begin(), left.end(), 0);
    for (auto mate = left.end(); !left.empty(); left.pop_front()) {
        const auto is_mate = [&](std::size_t other) {
            return is_second_mate(paths[left.front()], paths[other], least);
        };
        if (mate == left.end() || !is_mate(*mate)) mate = std::ranges::find_if(left, is_mate);
        if (mate == left.end()) return std::nullopt;
        order.insert(order.end(), {left.front(), *mate});
        mate = left.erase(mate);
    }
    return order;
}

}  // namespace

std::optional<MateMarks> match_mates(std::string_view first, std::string_view second) {
    const std::string_view whole = first;
    MateMarks found;
    const auto add_to_stem = [&](std::string_view part) {
        found.stem = 31 * found.stem + std::hash<std::string_view>()(part);
    };
    // A bare number must be the last difference between the names. If others follow, it more likely numbers
    // the read than the mate.
    for (bool must_end = false; first != second;) {
        const auto shared =
            static_cast<std::size_t>(std::ranges::mismatch(first, second).in1 - first.begin());
        add_to_stem(first.substr(0, shared));
        first.remove_prefix(shared);
        second.remove_prefix(shared);
        if (must_end || first.empty() || second.empty()) return std::nullopt;
        const std::string_view before = whole.substr(0, whole.size() - first.size());
        const std::optional<Mark> mark =
            is_digit(first[0]) ? number_mark(before, first, second) : word_mark(before, first, second);
        if (!mark || (found.kind != Kind::none && mark->swapped != found.swapped)) return std::nullopt;
        must_end = is_digit(first[0]) && mark->kind != Kind::certain;
        found.kind = std::max(found.kind, mark->kind);
        found.swapped = mark->swapped;
        found.marks.append(mark->swapped ? second.substr(0, mark->second_size)
                                         : first.substr(0, mark->first_size));
        found.marks.append(mark->swapped ? first.substr(0, mark->first_size)
                                         : second.substr(0, mark->second_size));
        first.remove_prefix(mark->first_size);
        second.remove_prefix(mark->second_size);
    }
    if (found.kind != Kind::none) add_to_stem(first);
    return found;
}

bool are_mate_files(std::string_view first, std::string_view second) {
    const std::optional<MateMarks> match = match_mates(first, second);
    return match && match->kind >= Kind::apart;
}

std::optional<MateOrder> other_order_of_mates(std::span<const std::string> paths) {
    if (paths.size() <= 2) return std::nullopt;
    std::optional<Kind> weakest = Kind::certain;  // of the given pairs' marks; nothing if a pair has none
    for (std::size_t i = 0; weakest && i + 1 < paths.size(); i += 2) {
        const std::optional<MateMarks> match = match_mates(paths[i], paths[i + 1]);
        weakest = match ? std::optional(std::min(*weakest, match->kind)) : std::nullopt;
    }
    if (weakest && weakest != Kind::inside && !has_clearer_mate(paths)) return std::nullopt;
    for (const Kind least : {Kind::certain, Kind::apart}) {
        if (std::optional<std::vector<std::size_t>> order = pair_up(paths, least))
            return MateOrder{std::move(*order), !weakest || least == Kind::certain};
    }
    return std::nullopt;
}

unsigned marked_mate(std::string_view header) {
    const std::string_view name = read_name(header);
    const std::string_view comment = read_name(header.substr(std::min(header.size(), name.size() + 1)));
    for (const unsigned mate : {1U, 2U}) {
        const auto digit = static_cast<char>('0' + mate);
        const auto ends_so = [&](std::string_view text) {
            return text.size() > 2 && text.back() == digit && text[text.size() - 2] == '/';
        };
        const bool is_illuminas =
            comment.starts_with(digit) && (comment.substr(1, 3) == ":N:" || comment.substr(1, 3) == ":Y:");
        if (ends_so(name) || ends_so(comment) || is_illuminas) return mate;
    }
    return 0;
}

}  // namespace spriss
