#include "host/reads/text_kernels.hpp"

#include <algorithm>

#include "host/system/memory.hpp"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/reads/text_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "host/system/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace spriss::HWY_NAMESPACE {
namespace {

using Bytes = hn::CappedTag<std::uint8_t, 64>;

enum class Stop : std::uint8_t { line_end, not_base, not_quality };

template <Stop stop>
HWY_INLINE auto stops(const char* at) {
    const Bytes d;
    const auto text = hn::LoadU(d, reinterpret_cast<const std::uint8_t*>(at));
    if constexpr (stop == Stop::line_end) {
        return hn::Or(hn::Eq(text, hn::Set(d, '\n')), hn::Eq(text, hn::Set(d, '\r')));
    } else if constexpr (stop == Stop::not_quality) {
        // Adding 1 turns 127 and above negative, or 0, so one signed comparison checks for 33 to 126.
        const hn::RebindToSigned<Bytes> signed_d;
        return hn::RebindMask(
            d, hn::Lt(hn::BitCast(signed_d, hn::Add(text, hn::Set(d, 1))), hn::Set(signed_d, 34)));
    } else {
        // The bases differ in their low four bits, which a table turns back into the lower-case letter.
        alignas(16) static constexpr std::array<std::uint8_t, 16> kBases{0, 'a', 0, 'c', 't', 'u', 0, 'g'};
#if HWY_TARGET == HWY_SCALAR
        const auto base = hn::Set(d, kBases[hn::GetLane(text) % 16]);
#else
        const auto base =
            hn::TableLookupBytes(hn::LoadDup128(d, kBases.data()), hn::And(text, hn::Set(d, 15)));
#endif
        return hn::Ne(base, hn::Or(text, hn::Set(d, 0x20)));
    }
}

// A bit for each of 64 bytes.
template <Stop stop>
HWY_INLINE std::uint64_t stop_bits(const char* at) {
    constexpr std::size_t kLanes = hn::MaxLanes(Bytes());
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < 64; i += kLanes) {
        std::uint64_t part = 0;
        hn::StoreMaskBits(Bytes(), stops<stop>(at + i), reinterpret_cast<std::uint8_t*>(&part));
        bits |= part << i;
    }
    return bits;
}

// Returns the first byte that stops the search, or `end`. Most reads fit in 128 bytes but differ in length,
// so that many are searched without a branch, which would be mispredicted. Headers are shorter, so line ends
// are searched 64 bytes at a time.
template <Stop stop>
HWY_INLINE const char* find(const char* at, const char* end) {
    if constexpr (HWY_TARGET == HWY_SCALAR) {
        while (at < end && hn::AllFalse(Bytes(), stops<stop>(at))) ++at;
        return HWY_MIN(at, end);
    }
    constexpr unsigned kStep = stop == Stop::line_end ? 64 : 128;
    for (; at < end; at += kStep) {
        const std::uint64_t near = stop_bits<stop>(at);
        const std::uint64_t if_none = kStep > 64 ? 0 - std::uint64_t{near == 0} : 0;
        const std::uint64_t bits = kStep > 64 ? near | (stop_bits<stop>(at + 64) & if_none) : near;
        if (bits != 0) return HWY_MIN(at + (if_none & 64) + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits), end);
    }
    return end;
}

// Walks a sequence to its first foreign byte, and adds up its k-mers.
HWY_INLINE const char* walk_sequence(const char* at, const char* end, unsigned k, std::uint64_t& kmers) {
    while (true) {
        const char* stop = find<Stop::not_base>(at, end);
        kmers += static_cast<std::uint64_t>(HWY_MAX(stop - at + 1 - std::ptrdiff_t{k}, std::ptrdiff_t{0}));
        at = stop;
        if (HWY_LIKELY(at == end || *at == '\n')) return at;
        while (at < end && is_ambiguous(*at)) ++at;
        if (at == stop) return at;
    }
}

// The start of the next line if `at` is a line end, and otherwise `end`.
HWY_INLINE const char* next_line(const char* at, const char* end) {
    if (HWY_UNLIKELY(at + 1 >= end)) return end;
    if (HWY_LIKELY(*at == '\n')) return at + 1;
    if (*at != '\r') return end;
    return at[1] == '\n' ? at + 2 : at + 1;
}

std::size_t span_of_line(std::string_view text) {
    return static_cast<std::size_t>(find<Stop::line_end>(text.begin(), text.end()) - text.begin());
}

std::size_t span_of_quality(std::string_view text) {
    return static_cast<std::size_t>(find<Stop::not_quality>(text.begin(), text.end()) - text.begin());
}

std::size_t span_of_sequence(std::string_view text) {
    std::uint64_t bases = 0;
    return static_cast<std::size_t>(walk_sequence(text.begin(), text.end(), 1, bases) - text.begin());
}

std::uint64_t count_kmers(std::string_view sequence, unsigned k) {
    std::uint64_t kmers = 0;
    walk_sequence(sequence.begin(), sequence.end(), k, kmers);
    return kmers;
}

std::size_t take_plain_fastq(std::string_view text, const ParseSettings& settings, ReadBlock& block) {
    const unsigned k = settings.k;
    const bool keep_text = settings.keep_text;
    const bool has_rules = settings.rules.any();
    const char* const end = text.end();
    const char* at = text.begin();
    Statistics taken;
    while (at < end && *at == '@') {
        const char* header_end = find<Stop::line_end>(at, end);
        const char* sequence = next_line(header_end, end);
        std::uint64_t kmers = 0;
        const char* sequence_end = walk_sequence(sequence, end, k, kmers);
        const char* plus = next_line(sequence_end, end);
        if (end - plus < 2 || *plus != '+') break;
        const char* quality = next_line(plus[1] == '\n' ? plus + 1 : find<Stop::line_end>(plus, end), end);
        const std::ptrdiff_t length = sequence_end - sequence;
        if (quality - at - length > std::ptrdiff_t{kUsualHeaderBytes}) break;
        if (end - quality <= length || !is_line_end(quality[length])) break;
        if (end - quality == length + 1 && quality[length] == '\r') break;  // an LF may follow
        if (find<Stop::not_quality>(quality, quality + length) != quality + length) break;

        Read read{sequence, static_cast<std::uint32_t>(length), static_cast<std::uint32_t>(kmers)};
        if (HWY_UNLIKELY(has_rules))
            read = settings.rules.apply({sequence, sequence_end}, {quality, quality + length}, k, block);
        block.reads.emplace_back() = read;
        const char* next = next_line(quality + length, end);
        if (keep_text) {
            block.texts.push_back(
                {.header = {at + 1, header_end},
                 .sequence = {sequence, sequence_end},
                 .quality = {quality, quality + length},
                 .raw = settings.keep_raw ? std::string_view(at, next) : std::string_view()});
        }
        taken += {1, read.kmers, read.kmers};
        at = next;
    }
    block.statistics += taken;
    return static_cast<std::size_t>(at - text.begin());
}

// Packs a read at 2 bits a base, in whole steps of kTextSlack bases. The last step runs into the slack of
// both the text and the batch, which spares most reads a branch on their length.
HWY_INLINE void pack_bases(const Read& read, std::uint8_t* out) {
    const Lanes32 d;
    const hn::Rebind<std::uint8_t, Lanes32> narrow;
    for (std::size_t step = 0; step < read.length; step += kTextSlack) {
        for (std::size_t done = step; done < step + kTextSlack; done += 4 * hn::MaxLanes(d)) {
            const auto letters = load_words(d, read.sequence + done);
            // `base_code` on four letters at once. The product gathers the four codes in the top byte.
            const auto codes = hn::And(hn::Xor(hn::ShiftRight<1>(letters), hn::ShiftRight<2>(letters)),
                                       hn::Set(d, 0x03030303));
            const auto packed = hn::ShiftRight<24>(hn::Mul(codes, hn::Set(d, 0x01041040)));
            hn::StoreU(hn::TruncateTo(narrow, packed), narrow, out + done / 4);
        }
    }
}

HWY_INLINE void mark_starts(const Read& read, unsigned k, std::uint8_t* out) {
    if (read.kmers + k == read.length + 1) {  // nothing but bases
        const std::size_t words = read.kmers / 64;
        store(out, ~std::uint64_t{0});
        store(out + 8, ~std::uint64_t{0});
        if (words > 2) std::memset(out, 0xff, 8 * words);
        store(out + 8 * words, (std::uint64_t{1} << read.kmers % 64) - 1);
        store(out + 8 * words + 8, std::uint64_t{0});
        if (k > 64) std::memset(out + 8 * words + 8, 0, cells_for(k));
        return;
    }
    std::memset(out, 0, cells_for(read.length));
    const char* const end = read.sequence + read.length;
    for (const char* at = read.sequence; at < end; ++at) {
        auto start = static_cast<std::size_t>(at - read.sequence);
        at = find<Stop::not_base>(at, end);
        for (const auto stop = static_cast<std::size_t>(at - read.sequence); start + k <= stop;) {
            const std::size_t bits = HWY_MIN(8 - start % 8, stop + 1 - k - start);
            out[start / 8] |= static_cast<std::uint8_t>(((1U << bits) - 1) << start % 8);
            start += bits;
        }
    }
}

std::size_t pack_reads(std::span<const Read> reads, unsigned k, std::size_t cells, PackedBatch& batch) {
    std::size_t count = 0;
    std::size_t end = batch.cells();
    for (; count < reads.size() && end < cells; ++count) {
        end += reads[count].kmers > 0 ? cells_for(reads[count].length) : 0;
        batch.kmers += reads[count].kmers;
    }
    const std::size_t first = batch.extend(end - batch.cells());
    std::uint8_t* bases = batch.base_bytes(first);
    std::uint8_t* starts = batch.start_bytes(first);
    for (const Read read : reads.first(count)) {
        if (read.kmers == 0) continue;
        pack_bases(read, bases);
        mark_starts(read, k, starts);
        bases += 2 * cells_for(read.length);
        starts += cells_for(read.length);
    }
    return count;
}

}  // namespace
}  // namespace spriss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spriss {

HWY_EXPORT(span_of_line);
HWY_EXPORT(span_of_quality);
HWY_EXPORT(span_of_sequence);
HWY_EXPORT(count_kmers);
HWY_EXPORT(take_plain_fastq);
HWY_EXPORT(pack_reads);

std::size_t span_of_line(std::string_view text) { return HWY_DYNAMIC_DISPATCH(span_of_line)(text); }

std::size_t span_of_quality(std::string_view text) { return HWY_DYNAMIC_DISPATCH(span_of_quality)(text); }

std::size_t span_of_sequence(std::string_view text) { return HWY_DYNAMIC_DISPATCH(span_of_sequence)(text); }

std::uint64_t count_kmers(std::string_view sequence, unsigned k) {
    return HWY_DYNAMIC_DISPATCH(count_kmers)(sequence, k);
}

std::size_t take_plain_fastq(std::string_view text, const ParseSettings& settings, ReadBlock& block) {
    return HWY_DYNAMIC_DISPATCH(take_plain_fastq)(text, settings, block);
}

std::size_t pack_reads(std::span<const Read> reads, unsigned k, std::size_t cells, PackedBatch& batch) {
    return HWY_DYNAMIC_DISPATCH(pack_reads)(reads, k, cells, batch);
}

}  // namespace spriss
#endif
