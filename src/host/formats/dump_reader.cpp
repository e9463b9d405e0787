#include "host/formats/dump_reader.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "host/formats/table.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {

std::optional<std::string_view> DumpReader::next_line() {
    while (const std::optional<std::string_view> line = lines_.next()) {
        if (const std::string_view text = trim(*line); !text.empty()) return text;
    }
    return std::nullopt;
}

KmerView DumpReader::take_kmer(std::string_view text) {
    const std::optional<OwnedKmer> kmer = try_parse_kmer(text);
    if (!kmer) {
        throw InputFault(
            fmt::format("line {} does not begin with a k-mer. Give the text that `kmc_tools transform DB "
                        "dump` or `jellyfish dump` writes",
                        lines_.number()));
    }
    if (text.size() != k_) {
        throw InputFault(
            fmt::format("line {} has a k-mer of {} bases, but the plan has k = {}. Count the sample again "
                        "with that k",
                        lines_.number(), text.size(), k_));
    }
    kmer_ = *kmer;
    return kmer_;
}

std::uint64_t DumpReader::to_count(std::string_view text) const {
    std::uint64_t count = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
    if (error == std::errc() && end == text.end()) return count;
    // R writes 100000 as 1e+05. From 1e11 on, a spreadsheet that writes a number so has rounded it.
    double number = 0;
    const auto parsed = std::from_chars(text.begin(), text.end(), number);
    if (parsed.ec == std::errc() && parsed.ptr == text.end() && number >= 0 && number < 1e11 &&
        number == std::floor(number))
        return static_cast<std::uint64_t>(number);
    throw InputFault(fmt::format("line {}: the count is missing, or is not a whole number", lines_.number()));
}

std::optional<Counted> DumpReader::next() {
    const std::optional<std::string_view> line = next_line();
    if (!line) return std::nullopt;
    if (line->starts_with('>')) {
        const std::uint64_t count = to_count(trim(line->substr(1)));
        return Counted{take_kmer(next_line().value_or("")), count};
    }
    const auto* gap =
        std::ranges::find_if(*line, [](char c) { return c == '\t' || c == ' ' || c == ',' || c == ';'; });
    const KmerView kmer = take_kmer(unquote({line->begin(), gap}));
    return Counted{kmer, to_count(unquote({std::min(gap + 1, line->end()), line->end()}))};
}

}  // namespace spriss
