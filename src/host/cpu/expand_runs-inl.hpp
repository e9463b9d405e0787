// Turns super-k-mers into their k-mers.
#if defined(SPRISS_EXPAND_RUNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SPRISS_EXPAND_RUNS_INL
#undef SPRISS_EXPAND_RUNS_INL
#else
#define SPRISS_EXPAND_RUNS_INL
#endif

#include "host/cpu/super_kmer.hpp"
#include "host/system/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {

// `kmer_of_window` on a vector of positions. With vectors of four lanes or more, all 16 positions are written
// whatever the super-k-mer's length, which saves a branch.
inline void expand_narrow(std::span<const SuperKmer<NarrowWord>> runs, const std::uint32_t* values,
                          KmerShape shape, Expansion<NarrowWord>& out) {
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

inline void expand_wide(std::span<const SuperKmer<WideWord>> runs, const std::uint32_t* values,
                        KmerShape shape, Expansion<WideWord>& out) {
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
            // Stores the forward strand, and then the reverse strand: over it if that is the canonical one,
            // and otherwise in the next slot, which is overwritten or unused. A branch here would often be
            // mispredicted.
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

}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
