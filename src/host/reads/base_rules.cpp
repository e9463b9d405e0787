#include "host/reads/base_rules.hpp"

#include <algorithm>
#include <array>

#include "host/kmers/kmer_text.hpp"
#include "host/reads/text_kernels.hpp"

namespace spriss {

namespace {

Read as_it_stands(std::string_view sequence, unsigned k) {
    return {sequence.data(), static_cast<std::uint32_t>(sequence.size()),
            static_cast<std::uint32_t>(count_kmers(sequence, k))};
}

}  // namespace

Read BaseRules::apply(std::string_view sequence, std::string_view quality, unsigned k,
                      ReadBlock& block) const {
    if (!any()) return as_it_stands(sequence, k);
    std::span<char> bases = block.room(sequence.size());
    if (min_quality != 0 && quality.size() == sequence.size()) {
        const auto least = static_cast<char>('!' + min_quality);
        char* const out = bases.data();
        for (std::size_t i = 0; i < sequence.size(); ++i) {
            const char base = sequence[i];  // loaded unconditionally, so that the loop can be vectorized
            out[i] = quality[i] < least ? 'N' : base;
        }
    } else {
        std::ranges::copy(sequence, bases.begin());
        block.lacks_qualities = block.lacks_qualities || min_quality != 0;
    }
    if (compress_homopolymers) bases = bases.first(spriss::compress_homopolymers(bases));
    return as_it_stands({bases.data(), bases.size()}, k);
}

std::size_t compress_homopolymers(std::span<char> letters) {
    // The base that a letter is, or 0.
    static constexpr auto kBase = [] {
        std::array<char, 256> table{};
        for (unsigned code = 0; code < table.size(); ++code) {
            const auto letter = static_cast<char>(code);
            table[code] = is_base(letter) ? "ACGT"[base_code(letter)] : '\0';
        }
        return table;
    }();
    std::size_t size = 0;
    char last = 0;
    for (const char letter : letters) {
        const char base = kBase[static_cast<std::uint8_t>(letter)];
        const char plain = base != 0 ? base : letter;
        letters[size] = plain;
        size += plain != std::exchange(last, base) ? 1U : 0U;
    }
    return size;
}

}  // namespace spriss
