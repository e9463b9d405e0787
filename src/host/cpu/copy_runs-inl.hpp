// Copies located super-k-mers out of the packed reads, and gives them their headers.
#if defined(SPRISS_COPY_RUNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPRISS_COPY_RUNS_INL
#undef SPRISS_COPY_RUNS_INL
#else
#define SPRISS_COPY_RUNS_INL
#endif

#include "host/cpu/mmer_hash-inl.hpp"
#include "host/cpu/super_kmer.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {

// The least hash among the m-mers of a k-mer in each lane. `part(i)` gives its ith 16 bases.
template <class Part>
HWY_INLINE auto least_hash(RunShape shape, Part part) {
    const Lanes32 d;
    auto least = hn::Set(d, ~std::uint32_t{0});
    for (unsigned first = 0; first < shape.window(); first += 16) {
        auto window = part(first / 16);
        auto rest = part(first / 16 + 1);
        auto reversed_window = reverse_bases(window);
        for (unsigned left = HWY_MIN(16, shape.window() - first); left > 0; --left) {
            least = hn::Min(least, hash_mmer(window, reversed_window, shape.m));
            window = hn::Or(hn::ShiftRight<2>(window), hn::ShiftLeft<30>(rest));
            reversed_window = hn::Or(hn::ShiftLeft<2>(reversed_window), hn::And(rest, hn::Set(d, 3)));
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

// Sets the label of each super-k-mer, with one super-k-mer in each vector lane. It also writes the
// minimizers' full hashes to `hashes`, unless that is null.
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

// Up to k = 32 a super-k-mer is four 32-bit fields, so one interleaved load splits a whole vector of them.
inline void label_narrow(std::span<SuperKmer<NarrowWord>> runs, RunShape shape) {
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

// Copies super-k-mers out of a tile's bases. Up to k = 32 it only stores 14 raw bytes, from the one that
// holds the first base, followed by the 2-byte place. `finish_narrow` then aligns and trims the bases.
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

// Aligns and trims the bases that `fetch` stored, and writes the headers, with one super-k-mer in each lane.
// It works in whole vectors, so it may overwrite entries past `tile.size`.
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

}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
