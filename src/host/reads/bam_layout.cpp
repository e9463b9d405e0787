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

}  // namespace spriss
