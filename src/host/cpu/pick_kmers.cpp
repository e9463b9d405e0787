// Vector code hashes every position, and only the few that pass are made into k-mers.
#include "host/cpu/pick_kmers.hpp"

#include <bit>

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/cpu/pick_kmers.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "host/cpu/mmer_hash-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {
namespace {

// The vector twin of detail::sampling_hash. Each lane takes a word of 16 bases, and rolls both ends of a
// k-mer along it. For each word, `marks` gets a bit for each position whose hash is at most the ceiling.
void mark_wanted(const char* words, unsigned k, std::uint32_t ceiling, std::span<std::uint32_t> marks) {
    const Lanes32 d;
    const unsigned end_bases = HWY_MIN(k, detail::kEndBases);
    const auto unused_bits = static_cast<int>(32 - 2 * end_bases);
    const std::size_t tail_byte = std::size_t{4} * ((k - end_bases) / 16);
    const auto tail_bit = static_cast<int>(2 * ((k - end_bases) % 16));
    const auto end_mask = hn::Set(d, ~std::uint32_t{0} >> unused_bits);
    const auto too_high = hn::Set(d, ~ceiling);
    for (std::size_t i = 0; i < marks.size(); i += hn::Lanes(d), words += 4 * hn::Lanes(d)) {
        const auto tail_word = [&](std::size_t byte) HWY_ATTR {
            const auto second = hn::ShiftLeft<1>(load_words(d, words + byte + 4));
            return reverse_bases(hn::Or(hn::ShiftRightSame(load_words(d, words + byte), tail_bit),
                                        hn::ShiftLeftSame(second, 31 - tail_bit)));
        };
        auto head = load_words(d, words);
        auto after_head = load_words(d, words + 4);
        auto tail = tail_word(tail_byte);
        auto after_tail = tail_word(tail_byte + 4);
        auto wanted = hn::Zero(d);
        for (std::uint32_t bit = 1; bit < 1 << 16; bit *= 2) {
            const auto one = hn::ShiftRightSame(tail, unused_bits);
            const auto other = hn::AndNot(head, end_mask);
            const auto mixed = hn::Add(hn::Mul(hn::Min(one, other), hn::Set(d, detail::kFirstSamplingFactor)),
                                       hn::Max(one, other));
            const auto hash =
                hn::Mul(hn::Xor(mixed, hn::ShiftRight<15>(mixed)), hn::Set(d, detail::kSecondSamplingFactor));
            wanted = hn::Or(
                wanted, hn::IfThenElseZero(hn::Eq(hn::And(hash, too_high), hn::Zero(d)), hn::Set(d, bit)));
            head = hn::Or(hn::ShiftRight<2>(head), hn::ShiftLeft<30>(after_head));
            after_head = hn::ShiftRight<2>(after_head);
            tail = hn::Or(hn::ShiftLeft<2>(tail), hn::ShiftRight<30>(after_tail));
            after_tail = hn::ShiftLeft<2>(after_tail);
        }
        hn::StoreU(wanted, d, &marks[i]);
    }
}

}  // namespace
}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spriss {
namespace {

HWY_EXPORT(mark_wanted);

template <class Word>
void pick_from(const PackedBatch& batch, unsigned k, const HashSample& sample, HashSample::Writer& writer) {
    constexpr std::size_t kTileWords = 256;
    const std::uint64_t positions = batch.cells() * kCellBases;
    std::array<std::uint32_t, kTileWords> marks{};
    for (std::uint64_t tile = 0; tile < positions; tile += 16 * kTileWords) {
        const std::uint64_t size = std::min(positions - tile, 16 * kTileWords);
        // Whole vectors, which the batch's slack allows for.
        HWY_DYNAMIC_DISPATCH(mark_wanted)(reinterpret_cast<const char*>(batch.bases()) + tile / 4, k,
                                          sample.ceiling(),
                                          std::span(marks).first(divide_up(size, 256) * 16));
        for (std::uint64_t at = 0; at < size; at += 64) {
            std::uint64_t bits = 0;
            for (std::size_t i = 0; i < 4; ++i) bits |= std::uint64_t{marks[at / 16 + i]} << 16 * i;
            bits &= load<std::uint64_t>(batch.starts() + (tile + at) / kCellBases);
            if (size - at < 64) bits &= (std::uint64_t{1} << (size - at)) - 1;
            for (; bits != 0; bits &= bits - 1) {
                const std::uint64_t position = tile + at + static_cast<unsigned>(std::countr_zero(bits));
                const Word window = detail::window_at<Word>(batch.bases(), position);
                const Word forward = detail::kmer_of_window(window, k, false);
                const Word backward = ~window & detail::kmer_mask<Word>(k);
                writer.add({hash_kmer(std::min(forward, backward)),
                            detail::sampling_hash_of_strands(forward, backward)});
            }
        }
    }
}

}  // namespace

void sample_on_cpu(PackedReads& reads, unsigned k, HashSample& sample, const Workers& workers) {
    PerWorker<HashSample::Writer> writers(workers);
    reads.for_each([&](const PackedBatch& batch) {
        with_word(k, [&]<class Word>() { pick_from<Word>(batch, k, sample, writers.local(sample)); });
    });
    writers.finish(workers, [](HashSample::Writer& writer) { writer.flush(); });
}

}  // namespace spriss
#endif
