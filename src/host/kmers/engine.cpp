#include "host/kmers/engine.hpp"

#include <fmt/core.h>

#include "spriss/error.hpp"

namespace spriss {

void check_conservation(std::string_view engine, std::uint64_t counted, std::uint64_t given) {
    if (counted == given) return;
    throw Error(
        fmt::format("{}: the counts add up to {}, but {} k-mers were sent. This is a fault in spriss or in "
                    "the hardware: please report it, with the output of `spriss doctor`",
                    engine, counted, given));
}

}  // namespace spriss
