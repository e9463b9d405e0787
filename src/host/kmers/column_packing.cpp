#include "host/kmers/column_packing.hpp"

#include <algorithm>
#include <bit>

#include "host/system/memory.hpp"

namespace spriss {

std::size_t pack_columns(std::span<const std::uint64_t> words, std::size_t columns, std::span<char> out) {
    std::size_t size = 0;
    for (std::size_t column = 0; column < columns; ++column) {
        std::uint64_t least = ~std::uint64_t{0};
        std::uint64_t most = 0;
        for (std::size_t at = column; at < words.size(); at += columns) {
            least = std::min(least, words[at]);
            most = std::max(most, words[at]);
        }
        const std::size_t width = divide_up(static_cast<unsigned>(std::bit_width(most - least)), 8);
        if (size + 9 + width * (words.size() / columns) + kPackingSlack > out.size()) return 0;
        store(&out[size], least);
        out[size + 8] = static_cast<char>(width);
        size += 9;
        for (std::size_t at = column; at < words.size(); at += columns, size += width)
            store(&out[size], words[at] - least);
    }
    return size;
}

void unpack_columns(const char* packed, std::size_t columns, std::span<std::uint64_t> words) {
    for (std::size_t column = 0; column < columns; ++column) {
        const auto least = load<std::uint64_t>(packed);
        const std::size_t width = static_cast<std::uint8_t>(packed[8]);
        const std::uint64_t mask = width == 0 ? 0 : ~std::uint64_t{0} >> (64 - 8 * width);
        packed += 9;
        for (std::size_t at = column; at < words.size(); at += columns, packed += width)
            words[at] = least + (load<std::uint64_t>(packed) & mask);
    }
}

}  // namespace spriss
