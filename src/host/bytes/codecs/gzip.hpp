// The parts of gzip that ISA-L does, or else zlib.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace spriss {

// Decodes one Huffman-coded block at a time, from its first bit.
class BlockInflater {
public:
    struct Step {
        std::uint64_t bits_left;  // of the input. The next step must be given them again
        std::size_t output_left;
        bool block_ended;
    };

    BlockInflater();
    BlockInflater(const BlockInflater&) = delete;
    BlockInflater& operator=(const BlockInflater&) = delete;
    ~BlockInflater();

    void begin(std::string_view window);
    // The lowest `used` bits of the first byte are passed over. Nothing if the block is damaged.
    std::optional<Step> step(std::string_view input, unsigned used, std::span<char> output);

private:
    struct State;
    std::unique_ptr<State> state_;
};

std::uint32_t gzip_crc(std::uint32_t crc, std::string_view text);

// Fills the start of `bytes` with a member, and returns its size, or 0 if it failed. `tables` is scratch.
std::size_t to_gzip(std::string_view text, std::span<char> bytes, std::vector<std::uint8_t>& tables);

}  // namespace spriss
