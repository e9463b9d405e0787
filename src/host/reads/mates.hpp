// Whether two names, of reads or of files, are those of mates.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace spriss {

struct MateMarks {
    enum class Kind : std::uint8_t {
        none,     // the names are equal
        inside,   // as in read1 and read2, which could also be two reads
        apart,    // as in read_1 and read_2, of which the same is true
        certain,  // as in /1 and /2, _R1 and _R2, or forward and reverse
    };

    Kind kind = Kind::none;  // of the clearest
    bool swapped = false;    // the first name is that of the second mate
    std::size_t stem = 0;    // a hash of what the names share, if they differ
    std::string marks;       // the rest, in the order of the mates
};

// Nothing if the names differ in more than marks of the mate.
std::optional<MateMarks> match_mates(std::string_view first, std::string_view second);

// The part of a title that mates share.
inline std::string_view read_name(std::string_view title) {
    return title.substr(0, title.find_first_of(" \t"));
}

}  // namespace spriss
