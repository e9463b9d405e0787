// Finds where the super-k-mers of a tile begin and end.
#if defined(SPRISS_LOCATE_RUNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPRISS_LOCATE_RUNS_INL
#undef SPRISS_LOCATE_RUNS_INL
#else
#define SPRISS_LOCATE_RUNS_INL
#endif

#include <bit>

#include "host/cpu/mmer_hash-inl.hpp"
#include "host/cpu/super_kmer.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {

// Extra m-mer hashes past the end of a tile: enough for its last k-mer, and one vector more for each step of
// the sliding minimum.
template <class Word>
constexpr std::size_t kOverhang = HWY_MAX(64, detail::kWordBits<Word> / 2) + 32;

// One bit a position, and a spare word so that 64 bits can be read from any byte.
using Bits = std::array<std::uint64_t, kTileBases / 64 + 1>;

// Hashes the m-mer at each of `count` positions.
HWY_INLINE void hash_mmers(const std::uint64_t* bases, std::size_t count, unsigned m, std::uint32_t* out) {
    const Lanes32 d;
    // Words of 16 bases, as they are and reversed. A word that supplies the second part of a window is
    // shifted by one here, since a lane cannot be shifted by all of its 32 bits.
    using Words = std::array<std::uint32_t, (kTileBases + kOverhang<LongestWord>) / 16 + 16>;
    Words plain, plain_second, reversed, reversed_second;  // NOLINT(*-member-init, *-isolate-declaration)
    for (std::size_t i = 0; i <= count / 16; i += hn::Lanes(d)) {
        const auto words = load_words(d, reinterpret_cast<const char*>(bases) + 4 * i);
        hn::StoreU(words, d, &plain[i]);
        const auto reversed_words = reverse_bases(words);
        hn::StoreU(hn::ShiftLeft<1>(words), d, &plain_second[i]);
        hn::StoreU(reversed_words, d, &reversed[i]);
        hn::StoreU(hn::ShiftRight<1>(reversed_words), d, &reversed_second[i]);
    }
    for (std::uint32_t lane = 0; lane < 16; lane += static_cast<std::uint32_t>(hn::Lanes(d))) {
        const auto shift = hn::ShiftLeft<1>(hn::Iota(d, lane));
        const auto rest = hn::Sub(hn::Set(d, 31), shift);
        for (std::size_t i = 0; i < count / 16; ++i) {
            const auto window =
                hn::Or(hn::Shr(hn::Set(d, plain[i]), shift), hn::Shl(hn::Set(d, plain_second[i + 1]), rest));
            const auto reversed_window = hn::Or(hn::Shl(hn::Set(d, reversed[i]), shift),
                                                hn::Shr(hn::Set(d, reversed_second[i + 1]), rest));
            hn::Store(hash_mmer(window, reversed_window, m), d, out + 16 * i + lane);
        }
    }
}

// Writes the least of every `window` consecutive hashes. Each pass takes the least of up to four results of
// the pass before, so the width that is covered grows fourfold.
HWY_INLINE void slide_minimum(const std::uint32_t* hashes, std::size_t count, unsigned window,
                              std::uint32_t* out) {
    const Lanes32 d;
    const std::uint32_t* from = hashes;
    for (unsigned width = 1; width < window || from != out; from = out) {
        const std::uint32_t* second = from + HWY_MIN(width, window - width);
        const std::uint32_t* third = from + HWY_MIN(2 * width, window - width);
        const std::uint32_t* fourth = from + HWY_MIN(3 * width, window - width);
        width = HWY_MIN(4 * width, window);
        if (second == fourth) {
            for (std::size_t i = 0; i < count + window - width; i += hn::Lanes(d))
                hn::Store(hn::Min(hn::Load(d, from + i), hn::LoadU(d, second + i)), d, out + i);
            continue;
        }
        for (std::size_t i = 0; i < count + window - width; i += hn::Lanes(d)) {
            const auto near = hn::Min(hn::Load(d, from + i), hn::LoadU(d, second + i));
            hn::Store(hn::Min(near, hn::Min(hn::LoadU(d, third + i), hn::LoadU(d, fourth + i))), d, out + i);
        }
    }
}

HWY_INLINE std::uint64_t equal_bits(const std::uint32_t* first, const std::uint32_t* second) {
    const Lanes32 d;
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < 64; i += hn::Lanes(d)) {
        std::array<std::uint8_t, 8> bytes{};
        hn::StoreMaskBits(d, hn::Eq(hn::LoadU(d, first + i), hn::LoadU(d, second + i)), bytes.data());
        bits |= std::uint64_t{hn::Lanes(d) > 8 ? load<std::uint16_t>(bytes.data()) : std::uint16_t{bytes[0]}}
                << i;
    }
    return bits;
}

HWY_INLINE bool any_equal(const std::uint32_t* first, const std::uint32_t* second) {
    const Lanes32 d;
    auto any = hn::FirstN(d, 0);
    for (std::size_t i = 0; i < 64; i += hn::Lanes(d))
        any = hn::Or(any, hn::Eq(hn::LoadU(d, first + i), hn::LoadU(d, second + i)));
    return !hn::AllFalse(d, any);
}

// For each value of a byte, the positions of its set bits.
inline constexpr auto kSetBits = [] {
    std::array<std::array<std::uint16_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
        for (unsigned bits = byte, size = 0; bits != 0; bits &= bits - 1)
            table[byte][size++] = static_cast<std::uint16_t>(std::countr_zero(bits));
    }
    return table;
}();

// Appends `first` plus the position of each set bit, and returns the new end. It stores eight values at a
// time, so it may overwrite up to eight past that end.
HWY_INLINE std::uint16_t* list_bits(std::uint64_t bits, std::size_t first, std::uint16_t* out) {
    const hn::CappedTag<std::uint16_t, 8> d;
    auto offset = hn::Set(d, static_cast<std::uint16_t>(first));
    for (int i = 0; i < 8; ++i, bits >>= 8, offset = hn::Add(offset, hn::Set(d, 8))) {
        for (std::size_t lane = 0; lane < 8; lane += hn::MaxLanes(d))
            hn::StoreU(hn::Add(hn::LoadU(d, &kSetBits[bits & 0xff][lane]), offset), d, out + lane);
        out += std::popcount(bits & 0xff);
    }
    return out;
}

// A bit of `inside` is set where a k-mer extends the super-k-mer before it. This clears the bits at which a
// super-k-mer would exceed kMaxLength, so that a new one begins there. `before` has the previous 64
// positions.
template <class Word>
HWY_INLINE std::uint64_t cut_long_runs(std::uint64_t inside, std::uint64_t before) {
    static_assert(SuperKmer<Word>::kMaxLength == 16 || SuperKmer<Word>::kMaxLength == 48);
    while (true) {
        // A bit stays set only if it is the last of kMaxLength consecutive set bits.
        WideWord rows = detail::join(inside, before);
        for (const int width : {1, 2, 4, 8}) rows &= rows << width;
        if constexpr (SuperKmer<Word>::kMaxLength == 48) rows &= rows << 16 & rows << 32;
        const std::uint64_t ends = detail::limb(rows, 1);
        if (HWY_LIKELY(ends == 0)) return inside;
        inside ^= ends & (0 - ends);
    }
}

template <class Word>
HWY_NOINLINE void locate(const PackedBatch& batch, std::size_t first_cell, RunShape shape,
                         TilePlaces<Word>& tile) {
    static_assert(kTileBases == 1 << 11);
    const std::size_t cells = HWY_MIN(kTileCells, batch.cells() - first_cell);
    const std::size_t words = divide_up(cells, 8);
    const std::uint64_t* bases = batch.bases() + first_cell / 4;

    // NOLINTBEGIN(*-member-init): filled before use, and too large to clear for each tile
    HWY_ALIGN std::array<std::uint32_t, kTileBases + kOverhang<Word>> hashes;
    HWY_ALIGN std::array<std::uint32_t, 16 + kTileBases + kOverhang<Word>> padded_minima;
    std::array<std::uint16_t, kTileBases + 8> heads;  // of each run: tandem << 11 | its first position
    std::array<std::uint16_t, kTileBases + 8> tails;  // its last position
    // NOLINTEND(*-member-init)
    std::uint32_t* minima = &padded_minima[16];
    minima[-1] = 0;
    hash_mmers(bases, 64 * words + kOverhang<Word>, shape.m, hashes.data());
    slide_minimum(hashes.data(), 64 * words, shape.window(), minima);

    Bits starts{};
    Bits inside{};  // k-mers that extend the super-k-mer before them
    // For each 64 positions: whether a new m-mer equals the minimizer before it.
    std::array<bool, Bits().size()> tandem{};
    for (std::size_t word = 0; word < words; ++word) {
        const std::size_t past_end = 8 * word + 8 - HWY_MIN(cells, 8 * word + 8);
        starts[word] =
            load<std::uint64_t>(batch.starts() + first_cell + 8 * word) & ~std::uint64_t{0} >> 8 * past_end;
        const std::uint32_t* before = minima + 64 * word - 1;
        const std::uint64_t follows =
            starts[word] & (starts[word] << 1 | (word > 0 ? starts[word - 1] >> 63 : 0));
        inside[word] = follows & equal_bits(before + 1, before);
        tandem[word] = any_equal(&hashes[64 * word + shape.window() - 1], before);
    }
    for (std::size_t word = 0; word < words; ++word) {
        // A super-k-mer can have more k-mers than a k-mer has m-mers only if its minimizer occurs again. So
        // if that window is within kMaxLength, only tandem positions need the check.
        if (shape.window() > SuperKmer<Word>::kMaxLength || tandem[word] || (word > 0 && tandem[word - 1]))
            inside[word] = cut_long_runs<Word>(inside[word], word > 0 ? inside[word - 1] : 0);
    }

    std::uint16_t* heads_end = heads.data();
    std::uint16_t* tails_end = tails.data();
    for (std::size_t word = 0; word < words; ++word) {
        // A super-k-mer lies within these 64 positions and the next 64, so it is flagged as tandem if either
        // group is. That flags some needlessly, which only makes the filter of rare minimizers keep a few
        // more.
        const std::size_t flag = load<std::uint16_t>(&tandem[word]) != 0 ? kTileBases : 0;
        const std::uint64_t goes_on = inside[word] >> 1 | inside[word + 1] << 63;
        heads_end = list_bits(starts[word] & ~inside[word], flag | 64 * word, heads_end);
        tails_end = list_bits(starts[word] & ~goes_on, 64 * word, tails_end);
    }
    const auto size = static_cast<std::size_t>(heads_end - heads.data());
    for (std::size_t i = 0; i < size; ++i)
        tile.places[i] = static_cast<RunPlace<Word>>((tails[i] - heads[i] % kTileBases) << 12 | heads[i]);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < size; ++i) tile.hashes[i] = detail::spread(minima[heads[i] % kTileBases]);
    tile.size = size;
}

}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
