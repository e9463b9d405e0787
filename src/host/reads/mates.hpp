// Whether two names, of reads or of files, are those of mates.
#pragma once

#include <cstdint>
#include <numeric>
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

    Kind kind = Kind::none;  // that of the clearest mark in the names
    bool swapped = false;    // the first name is that of the second mate
    std::size_t stem = 0;    // a hash of what the names share, if they differ
    std::string marks;       // the parts in which they differ, with the first mate's first
};

// Nothing if the names differ in more than marks of the mate.
std::optional<MateMarks> match_mates(std::string_view first, std::string_view second);

// Whether the paths differ in marks that stand apart, as in a_R1.fq and a_R2.fq.
bool are_mate_files(std::string_view first, std::string_view second);

// Another way to pair files than two by two as they are given, as for *R1* *R2*.
struct MateOrder {
    std::vector<std::size_t> indices;  // of the paths, each beside its mate
    bool is_clearer = false;           // by the paths alone, it is the more likely of the two
};

// The indices of so many files, as they are given.
inline std::vector<std::size_t> given_order(std::size_t files) {
    std::vector<std::size_t> order(files);
    std::iota(order.begin(), order.end(), 0);
    return order;
}

// Nothing if the paths are clearly named as mates in the order given, or in no other.
std::optional<MateOrder> other_order_of_mates(std::span<const std::string> paths);

// 1 or 2 if the header itself says which mate the read is: by /1 after its name or its comment, or by
// Illumina's "1:N:". Otherwise 0.
unsigned marked_mate(std::string_view header);

// The read's name: its header up to the first blank or tab. This is the part that mates share.
inline std::string_view read_name(std::string_view header) {
    // Two calls to `find` are many times faster than one to `find_first_of`.
    header = header.substr(0, header.find(' '));
    return header.substr(0, header.find('\t'));
}

}  // namespace spriss
