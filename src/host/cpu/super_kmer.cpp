#include "host/cpu/super_kmer.hpp"

#include <bit>

#include "host/system/memory.hpp"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/cpu/super_kmer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "host/system/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {
namespace {

// The m-mers of a k-mer, and a vector more for each step of the sliding minimum.
template <class Word>
constexpr std::size_t kOverhang = HWY_MAX(64, detail::kWordBits<Word> / 2) + 32;

// One bit a position, and a spare word so that 64 bits can be read from any byte.
using Bits = std::array<std::uint64_t, kTileBases / 64 + 1>;

// Swaps each group of `kBits` bits under `mask` with the one above it.
template <int kBits, class Vector>
HWY_INLINE Vector swap_groups(Vector words, std::uint32_t mask) {
    const auto low = hn::Set(Lanes32(), mask);
    return hn::Or(hn::And(hn::ShiftRight<kBits>(words), low), hn::ShiftLeft<kBits>(hn::And(words, low)));
}

template <class Vector>
HWY_INLINE Vector reverse_bases(Vector words) {
    const auto bytes_turned = swap_groups<4>(swap_groups<2>(words, 0x33333333), 0x0f0f0f0f);
    return swap_groups<16>(swap_groups<8>(bytes_turned, 0x00ff00ff), 0x0000ffff);
}

// The vector twin of detail::hash_mmer, for 16 bases that are given as they are and reversed.
template <class Vector>
HWY_INLINE Vector hash_mmer(Vector window, Vector turned, unsigned m) {
    const Lanes32 d;
    const auto forward = hn::Shr(turned, hn::Set(d, 32 - 2 * m));
    const auto backward = hn::AndNot(window, hn::Set(d, ~std::uint32_t{0} >> (32 - 2 * m)));
    return hn::Mul(hn::Xor(hn::Min(forward, backward), hn::Set(d, detail::kMmerXor)),
                   hn::Set(d, detail::kMmerFactor));
}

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
        const auto turned = reverse_bases(words);
        hn::StoreU(hn::ShiftLeft<1>(words), d, &plain_second[i]);
        hn::StoreU(turned, d, &reversed[i]);
        hn::StoreU(hn::ShiftRight<1>(turned), d, &reversed_second[i]);
    }
    for (std::uint32_t lane = 0; lane < 16; lane += static_cast<std::uint32_t>(hn::Lanes(d))) {
        const auto shift = hn::ShiftLeft<1>(hn::Iota(d, lane));
        const auto rest = hn::Sub(hn::Set(d, 31), shift);
        for (std::size_t i = 0; i < count / 16; ++i) {
            const auto window =
                hn::Or(hn::Shr(hn::Set(d, plain[i]), shift), hn::Shl(hn::Set(d, plain_second[i + 1]), rest));
            const auto turned = hn::Or(hn::Shl(hn::Set(d, reversed[i]), shift),
                                       hn::Shr(hn::Set(d, reversed_second[i + 1]), rest));
            hn::Store(hash_mmer(window, turned, m), d, out + 16 * i + lane);
        }
    }
}

// The least of each `window` consecutive hashes, by covering four times the width in each pass.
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

// Of each byte, the places of its set bits.
constexpr auto kSetBits = [] {
    std::array<std::array<std::uint16_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
        for (unsigned bits = byte, size = 0; bits != 0; bits &= bits - 1)
            table[byte][size++] = static_cast<std::uint16_t>(std::countr_zero(bits));
    }
    return table;
}();

// Appends `first` plus the place of each set bit. It writes eight at a time, and so past their end.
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

// Clears the bits of `inside` at which a run would grow too long. `before` is the word before it.
template <class Word>
HWY_INLINE std::uint64_t cut_long_runs(std::uint64_t inside, std::uint64_t before) {
    static_assert(SuperKmer<Word>::kMaxLength == 16 || SuperKmer<Word>::kMaxLength == 48);
    while (true) {
        // A bit stays set if it ends a row of kMaxLength.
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
    Bits inside{};                             // k-mers that go on with the run of the one before
    std::array<bool, Bits().size()> tandem{};  // words with a new m-mer that equals the minimizer before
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
        // A run outgrows the window only if its minimizer comes again.
        if (shape.window() > SuperKmer<Word>::kMaxLength || tandem[word] || (word > 0 && tandem[word - 1]))
            inside[word] = cut_long_runs<Word>(inside[word], word > 0 ? inside[word - 1] : 0);
    }

    std::uint16_t* heads_end = heads.data();
    std::uint16_t* tails_end = tails.data();
    for (std::size_t word = 0; word < words; ++word) {
        // A run lies within two words. Flagging its neighbours too costs only a little filtering.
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

// The least hash among the m-mers of a k-mer in each lane. `part(i)` gives its ith 16 bases.
template <class Part>
HWY_INLINE auto least_hash(RunShape shape, Part part) {
    const Lanes32 d;
    auto least = hn::Set(d, ~std::uint32_t{0});
    for (unsigned first = 0; first < shape.window(); first += 16) {
        auto window = part(first / 16);
        auto rest = part(first / 16 + 1);
        auto turned = reverse_bases(window);
        for (unsigned left = HWY_MIN(16, shape.window() - first); left > 0; --left) {
            least = hn::Min(least, hash_mmer(window, turned, shape.m));
            window = hn::Or(hn::ShiftRight<2>(window), hn::ShiftLeft<30>(rest));
            turned = hn::Or(hn::ShiftLeft<2>(turned), hn::And(rest, hn::Set(d, 3)));
            rest = hn::ShiftRight<2>(rest);
        }
    }
    // The vector twin of detail::spread.
    return hn::Mul(hn::Xor(least, hn::ShiftRight<13>(least)), hn::Set(d, detail::kSpreadFactor));
}

template <class Vector>
HWY_INLINE Vector least_narrow_hash(RunShape shape, Vector low, Vector middle, Vector high) {
    return least_hash(shape, [&](unsigned index) HWY_ATTR {
        return index == 0 ? low : index == 1 ? middle : high;
    });
}

// With a run in each lane. It also gives the hashes, unless that pointer is null.
template <class Word>
HWY_NOINLINE void label_and_hash(std::span<SuperKmer<Word>> runs, RunShape shape, std::uint32_t* hashes) {
    const Lanes32 d;
    constexpr std::size_t kGroup = 64;
    constexpr std::size_t kParts = sizeof(Word) / 4 + 1;  // of 16 bases
    std::array<std::array<std::uint32_t, kGroup>, kParts> parts{};
    std::array<std::uint32_t, kGroup> minima{};
    for (std::size_t done = 0; done < runs.size(); done += kGroup) {
        const std::span group = runs.subspan(done, HWY_MIN(kGroup, runs.size() - done));
        for (std::size_t i = 0; i < group.size(); ++i) {
            for (std::size_t part = 0; part + 1 < kParts; ++part)
                parts[part][i] = static_cast<std::uint32_t>(group[i].words[part / 2] >> 32 * (part % 2));
        }
        for (std::size_t i = 0; i < group.size(); i += hn::Lanes(d)) {
            const auto part = [&](unsigned index) HWY_ATTR { return hn::LoadU(d, &parts[index][i]); };
            hn::StoreU(least_hash(shape, part), d, &minima[i]);
        }
        for (std::size_t i = 0; i < group.size(); ++i) group[i].add_to_header(minima[i], false, 0);
        if (hashes != nullptr) std::copy_n(minima.begin(), group.size(), hashes + done);
    }
}

// Narrow runs have four words of 32 bits, which whole vectors of them can be split into at once.
void label_narrow(std::span<SuperKmer<NarrowWord>> runs, RunShape shape) {
    const Lanes32 d;
    for (; runs.size() >= hn::Lanes(d); runs = runs.subspan(hn::Lanes(d))) {
        auto* const words = reinterpret_cast<std::uint32_t*>(runs.data());
        hn::Vec<Lanes32> low, middle, high, header;  // NOLINT(*-isolate-declaration)
        hn::LoadInterleaved4(d, words, low, middle, high, header);
        header = hn::Or(header, hn::ShiftLeft<8>(least_narrow_hash(shape, low, middle, high)));
        hn::StoreInterleaved4(low, middle, high, header, d, words);
    }
    label_and_hash(runs, shape, nullptr);
}

template <class Word>
HWY_NOINLINE void label(std::span<SuperKmer<Word>> runs, RunShape shape) {
    if constexpr (std::is_same_v<Word, NarrowWord>) {
        label_narrow(runs, shape);
    } else {
        label_and_hash(runs, shape, nullptr);
    }
}

// A narrow run is fetched as the 14 bytes in which it begins, and then its place. `finish_narrow` cuts it
// out.
template <class Word>
HWY_NOINLINE void fetch(const char* tile_bases, std::span<const RunPlace<Word>> places, unsigned k,
                        SuperKmer<Word>* runs) {
#pragma GCC unroll 2
    for (const unsigned place : places) {
        if constexpr (std::is_same_v<Word, NarrowWord>) {
            std::memcpy(runs, tile_bases + place % kTileBases / 4, sizeof *runs);
            store(reinterpret_cast<char*>(runs++) + 14, static_cast<std::uint16_t>(place));
        } else {
            const unsigned length = (place >> 12) + 1;
            auto run = copy_bases<Word>(tile_bases, 2 * (place % kTileBases), k + length - 1);
            run.add_to_header(0, (place >> 11 & 1) != 0, length);
            *runs++ = run;
        }
    }
}

// With a run in each lane. It goes on to the end of the last vector.
template <bool kHasHashes>
HWY_INLINE void finish_narrow(Tile<NarrowWord>& tile, RunShape shape) {
    const Lanes32 d;
    using Vector = hn::Vec<Lanes32>;
    for (std::size_t i = 0, size = tile.size; i < size; i += hn::Lanes(d)) {
        auto* const words = reinterpret_cast<std::uint32_t*>(&tile.runs[i]);
        Vector low, middle, high, top;  // NOLINT(*-isolate-declaration)
        hn::LoadInterleaved4(d, words, low, middle, high, top);
        const Vector length = hn::Add(hn::ShiftRight<28>(top), hn::Set(d, 1));
        const Vector tandem = hn::And(hn::ShiftRight<20>(top), hn::Set(d, 0x80));
        const Vector shift = hn::And(hn::ShiftRight<15>(top), hn::Set(d, 6));
        const Vector bases = hn::Add(length, hn::Set(d, shape.k - 1));
        // Each shift is in two steps, since a lane cannot be shifted by all of its 32 bits.
        const auto cut_out = [&](Vector word, Vector next, std::uint32_t first) HWY_ATTR {
            const Vector joined =
                hn::Or(hn::Shr(word, shift), hn::Shl(hn::Add(next, next), hn::Sub(hn::Set(d, 31), shift)));
            const Vector count =
                hn::Min(hn::Sub(hn::Max(bases, hn::Set(d, first)), hn::Set(d, first)), hn::Set(d, 16));
            return hn::AndNot(hn::Shl(hn::Shl(hn::Set(d, ~std::uint32_t{0}), count), count), joined);
        };
        low = cut_out(low, middle, 0);
        middle = cut_out(middle, high, 16);
        high = cut_out(high, top, 32);
        if constexpr (!kHasHashes)
            hn::StoreU(least_narrow_hash(shape, low, middle, high), d, &tile.hashes[i]);
        const Vector label = hn::ShiftLeft<8>(hn::LoadU(d, &tile.hashes[i]));
        hn::StoreInterleaved4(low, middle, high, hn::Or(label, hn::Or(tandem, length)), d, words);
    }
}

template <class Word>
HWY_NOINLINE void finish(Tile<Word>& tile, RunShape shape) {
    if constexpr (std::is_same_v<Word, NarrowWord>) {
        finish_narrow<false>(tile, shape);
    } else {
        label_and_hash(std::span(tile.runs).first(tile.size), shape, tile.hashes.data());
    }
}

template <class Word>
HWY_NOINLINE void cut(const PackedBatch& batch, std::size_t first_cell, RunShape shape, Tile<Word>& tile) {
    locate<Word>(batch, first_cell, shape, tile);
    fetch(reinterpret_cast<const char*>(batch.bases() + first_cell / 4),
          std::span(tile.places).first(tile.size), shape.k, tile.runs.data());
    if constexpr (std::is_same_v<Word, NarrowWord>) {
        finish_narrow<true>(tile, shape);
    } else {
        for (std::size_t i = 0; i < tile.size; ++i) tile.runs[i].add_to_header(tile.hashes[i], false, 0);
    }
}

// `kmer_of_window` on a vector of positions. All 16 are written whatever the length, to save a branch.
void expand_narrow(std::span<const SuperKmer<NarrowWord>> runs, const std::uint32_t* values, KmerShape shape,
                   Expansion<NarrowWord>& out) {
    const Lanes64 d;
    const Lanes32 d32;
    const auto mask = hn::Set(d, detail::kmer_mask<NarrowWord>(shape.k));
    const auto unless_canonical = hn::Set(d, shape.canonical ? 0 : ~std::uint64_t{0});
    std::size_t size = 0;
    for (const SuperKmer<NarrowWord>& run : runs) {
        const auto low = hn::Set(d, run.words[0]);
        const auto high = hn::Set(d, run.words[1] << 1);
        const auto reversed_high = hn::Set(d, detail::reverse_bases(run.words[0]));
        const auto reversed_low = hn::Set(d, detail::reverse_bases(run.words[1]) >> 1);
        const std::size_t count = hn::Lanes(d) >= 4 ? 16 : run.length();
        for (std::size_t lane = 0; lane < count; lane += hn::Lanes(d)) {
            const auto shift = hn::ShiftLeft<1>(hn::Iota(d, lane));
            const auto rest = hn::Sub(hn::Set(d, 63), shift);
            const auto backward = hn::AndNot(hn::Or(hn::Shr(low, shift), hn::Shl(high, rest)), mask);
            const auto forward =
                hn::ShiftRightSame(hn::Or(hn::Shl(reversed_high, shift), hn::Shr(reversed_low, rest)),
                                   static_cast<int>(64 - 2 * shape.k));
            hn::StoreU(hn::Min(forward, hn::Or(backward, unless_canonical)), d, &out.kmers[size + lane]);
        }
        const auto value = hn::Set(d32, *values++);
        for (std::size_t lane = 0; lane < count; lane += hn::Lanes(d32))
            hn::StoreU(value, d32, &out.values[size + lane]);
        size += run.length();
    }
    out.size = size;
}

void expand_wide(std::span<const SuperKmer<WideWord>> runs, const std::uint32_t* values, KmerShape shape,
                 Expansion<WideWord>& out) {
    const WideWord mask = detail::kmer_mask<WideWord>(shape.k);
    const unsigned top = 2 * shape.k - 66;  // of the first base, within the high half
    std::size_t size = 0;
    for (const SuperKmer<WideWord>& run : runs) {
        const std::uint32_t value = *values++;
        WideWord forward = detail::kmer_of_window(detail::join(run.words[1], run.words[0]), shape.k, false);
        WideWord backward = ~detail::join(run.words[1], run.words[0]) & mask;
        WideWord later = detail::join(run.words[3], run.words[2]);
        if (shape.k < 64) later = later << (128 - 2 * shape.k) | run.words[1] >> (2 * shape.k - 64);
        for (unsigned left = run.length(); left > 0; --left, later >>= 2) {
            out.kmers[size] = shape.canonical ? std::min(forward, backward) : forward;
            out.values[size++] = value;
            const auto base = static_cast<std::uint64_t>(later) & 3;
            forward = (forward << 2 | base) & mask;
            backward = backward >> 2 | detail::join((base ^ 3) << top, 0);
        }
    }
    out.size = size;
}

template <class Word>
void expand_long(std::span<const SuperKmer<Word>> runs, const std::uint32_t* values, KmerShape shape,
                 Expansion<Word>& out) {
    const Word mask = detail::kmer_mask<Word>(shape.k);
    std::array<Word, 4> leading{};  // each base's complement, at the start of a k-mer
    for (unsigned base = 0; base < 4; ++base) leading[base] = Word{base ^ 3} << (2 * shape.k - 2);
    std::size_t size = 0;
    for (const SuperKmer<Word>& run : runs) {
        const std::uint32_t value = *values++;
        const auto window = load<Word>(run.words);
        Word forward = detail::kmer_of_window(window, shape.k, false);
        Word backward = ~window & mask;
        for (unsigned next = shape.k; next < shape.k + run.length(); ++next) {
            // Both are stored, and the second in place of the first if it is less: a branch would be missed.
            out.kmers[size] = forward;
            out.kmers[size + (shape.canonical && backward < forward ? 0 : 1)] = backward;
            out.values[size++] = value;
            const std::uint64_t base = run.words[next / 32] >> 2 * (next % 32) & 3;
            forward = (forward << 2 | base) & mask;
            backward = backward >> 2 | leading[base];
        }
    }
    out.size = size;
}

template <class Word>
constexpr RunKernels<Word> kernels_with(decltype(RunKernels<Word>::expand) expand) {
    return {cut<Word>, locate<Word>, fetch<Word>, finish<Word>, label<Word>, expand};
}

const AllRunKernels* run_kernel_table() {
    static constexpr AllRunKernels kTable{
        kernels_with<NarrowWord>(expand_narrow), kernels_with<WideWord>(expand_wide),
        kernels_with<LongWord>(expand_long<LongWord>), kernels_with<LongestWord>(expand_long<LongestWord>)};
    return &kTable;
}

}  // namespace
}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spriss {

HWY_EXPORT(run_kernel_table);

const AllRunKernels& all_run_kernels() { return *HWY_DYNAMIC_DISPATCH(run_kernel_table)(); }

}  // namespace spriss
#endif
