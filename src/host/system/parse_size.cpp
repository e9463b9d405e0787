#include <charconv>

#include "spriss/options.hpp"

namespace spriss {

std::optional<std::uint64_t> parse_size(std::string_view text) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
    double number = 0;
    if (std::from_chars(digits.begin(), digits.end(), number).ptr != digits.end()) return std::nullopt;
    std::string unit(text.substr(digits.size()));
    for (char& letter : unit) letter = static_cast<char>(letter | 0x20);
    for (const std::string prefix : {"k", "m", "g", "t"}) {
        number *= 1024;
        const bool matches = unit == prefix || unit == prefix + "b" || unit == prefix + "ib";
        if (matches && number >= 1 && number < 0x1p62) return static_cast<std::uint64_t>(number);
    }
    return std::nullopt;
}

}  // namespace spriss
