// zstd, bzip2 and xz, behind one interface.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "host/bytes/compression.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

// Decodes one member: a part of a file that was compressed by itself.
class Decoder {
public:
    struct Step {
        std::size_t input_left;
        std::size_t output_left;
        bool member_ended;
    };

    Decoder() = default;
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    virtual ~Decoder() = default;

    // Throws InputFault.
    virtual Step step(std::string_view input, std::span<char> output) = 0;
};

// Its functions are null if the library is not present.
struct Codec {
    const Library& library;
    std::unique_ptr<Decoder> (*decoder)(std::uint64_t max_window) = nullptr;
    // Fills the start of `bytes`, and returns the size, or 0 if it failed.
    std::size_t (*compress)(std::string_view text, std::span<char> bytes) = nullptr;
};

extern const Codec kZstdCodec, kBzip2Codec, kXzCodec;

// Null for gzip and BGZF, which every build has.
const Codec* codec_of(Compression compression);

template <class Kind>
std::unique_ptr<Decoder> make_decoder(std::uint64_t max_window) {
    return std::make_unique<Kind>(max_window);
}

[[noreturn]] void throw_window(std::string_view format, std::uint64_t max_window);

}  // namespace spriss
