#pragma once

#include <string>
#include <string_view>

#include <fmt/format.h>

#include "host/kmers/philox.hpp"

namespace spriss {

// A checksum of 64 bits that is the same on every machine. Saved results hold some, so it can never change.
class Digest {
public:
    void add(std::uint64_t word) { state_ = HostPhilox::generate({word, state_}, 0).low; }
    void add(std::string_view text) {
        add(text.size());
        for (const char letter : text) add(static_cast<unsigned char>(letter));
    }

    [[nodiscard]] std::string text() const { return fmt::format("{:016x}", state_); }

private:
    std::uint64_t state_ = 0;
};

}  // namespace spriss
