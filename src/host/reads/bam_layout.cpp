#include "host/reads/bam_layout.hpp"

#include <algorithm>

namespace spriss {

std::string BamHeader::bytes() const {
    std::string out(kBamMagic);
    const auto append_size = [&](std::size_t size) {
        out.resize(out.size() + 4);
        store(&out[out.size() - 4], static_cast<std::uint32_t>(size));
    };
    append_size(text.size());
    out += text;
    append_size(sequences.size());
    for (const Sequence& sequence : sequences) {
        append_size(sequence.name.size() + 1);
        out.append(sequence.name) += '\0';
        append_size(sequence.length);
    }
    return out;
}

std::vector<std::string_view> BamHeader::lines() const {
    std::vector<std::string_view> all;
    // Some writers pad the text with NULs.
    for (std::string_view rest = text.c_str(); !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
        if (!line.empty()) all.push_back(line);
    }
    return all;
}

std::string_view header_field(std::string_view line, std::string_view tag) {
    const std::size_t at = line.find('\t' + std::string(tag) + ':');
    if (at == std::string_view::npos) return {};
    line.remove_prefix(at + tag.size() + 2);
    return line.substr(0, line.find('\t'));
}

// A tag is two letters, a letter for its type, and its value. That of an array is its items' type, their
// number and the items.
std::optional<std::int32_t> signed_tag(std::string_view tags, std::string_view name) {
    const auto size_of = [](char type) -> std::uint64_t {
        if (type == 'A' || type == 'c' || type == 'C') return 1;
        return type == 's' || type == 'S' ? 2 : 4;
    };
    while (tags.size() > 3) {
        const char type = tags[2];
        const std::string_view rest = tags.substr(3);
        std::uint64_t size = size_of(type);
        if (type == 'Z' || type == 'H') size = std::min(rest.find('\0'), rest.size()) + 1;
        if (type == 'B') size = 5 + (rest.size() < 5 ? 0 : size_of(rest[0]) * load<std::uint32_t>(&rest[1]));
        if (size > rest.size()) break;
        if (tags.starts_with(name)) {
            if (type == 'c') return load<std::int8_t>(rest.data());
            if (type == 's') return load<std::int16_t>(rest.data());
            if (type == 'i') return load<std::int32_t>(rest.data());
        }
        tags = rest.substr(size);
    }
    return std::nullopt;
}

}  // namespace spriss
