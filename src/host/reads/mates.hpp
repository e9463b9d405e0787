// Whether two names, of reads or of files, are those of mates.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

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

// Whether the paths differ in marks that stand apart, as in a_R1.fq and a_R2.fq.
bool are_mate_files(std::string_view first, std::string_view second);

// The indices of the paths, in an order that has each beside its mate. That is the order given, unless its
// pairs are not all named as mates and those of another order are, as with *R1* *R2*.
std::vector<std::size_t> order_of_mates(std::span<const std::string> paths);

// 1 or 2 if the title itself says which mate it is: by /1 after its name or its comment, or by Illumina's
// "1:N:". Otherwise 0.
unsigned marked_mate(std::string_view title);

// The part of a title that mates share.
inline std::string_view read_name(std::string_view title) {
    return title.substr(0, title.find_first_of(" \t"));
}

}  // namespace spriss
