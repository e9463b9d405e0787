// The libraries that a build can do without. Each has a source file that uses it, and one named no_... that
// takes its place.
#pragma once

#include <string>
#include <string_view>

namespace spriss {

struct Library {
    std::string_view name;
    std::string_view debian;  // its packages
    std::string_view conda;
    const bool& present;

    // Why `work` cannot be done without it, and the remedy.
    [[nodiscard]] std::string refusal(std::string_view work) const;
};

extern const bool kHasIsal, kHasLibdeflate, kHasZstd, kHasBzip2, kHasLzma, kHasHtslib;

inline constexpr Library kIsal{"ISA-L", "libisal-dev", "isa-l", kHasIsal};
inline constexpr Library kLibdeflate{"libdeflate", "libdeflate-dev", "libdeflate", kHasLibdeflate};
inline constexpr Library kZstd{"zstd", "libzstd-dev", "zstd", kHasZstd};
inline constexpr Library kBzip2{"bzip2", "libbz2-dev", "bzip2", kHasBzip2};
inline constexpr Library kLzma{"liblzma", "liblzma-dev", "liblzma-devel", kHasLzma};
inline constexpr Library kHtslib{"htslib", "libhts-dev", "htslib", kHasHtslib};

// The names of those that this build has, or lacks.
std::string list_libraries(bool present);
// The build's type, compiler and target processor.
std::string_view describe_build();

}  // namespace spriss
