#include "host/kmers/engine.hpp"

#include <fmt/format.h>

namespace spriss {

void throw_miscount(std::string_view engine, std::string_view symptom) {
    throw EngineFault(
        EngineFault::Kind::failed,
        fmt::format("{}: {}. This is a fault in spriss or in the hardware: please report it, with the "
                    "output of `spriss doctor`",
                    engine, symptom));
}

void check_conservation(std::string_view engine, std::uint64_t counted, std::uint64_t given) {
    if (counted != given)
        throw_miscount(engine,
                       fmt::format("the counts add up to {}, but {} k-mers were sent", counted, given));
}

}  // namespace spriss
