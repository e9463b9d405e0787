// The inflater against zlib, on streams of every kind, in stretches small enough that every seam occurs.
#include <array>

#include <gmock/gmock.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <zlib.h>

#include "support/gzip.hpp"
#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

using testing::HasSubstr;

std::string fastq_text(Random& random, std::size_t size) {
    const std::string genome = random_bases(random, 5000);
    std::string text;
    while (text.size() < size) {
        text += "@machine:7:" + std::to_string(random() % 100000) + "\n" +
                genome.substr(random() % 4900, 30) + random_bases(random, 50) + "\n+\n";
        for (int i = 0; i < 80; ++i) text += "FFFFFFF:,#"[random() % 10];
        text += '\n';
    }
    return text;
}

struct Deflating {
    int level = 6;
    int memory_level = 8;  // the lower, the smaller the blocks
    int strategy = Z_DEFAULT_STRATEGY;
    std::size_t flush_every = 0;  // about
    bool full_header = false;
};

std::string by_zlib(std::string_view text, const Deflating& how, Random& random) {
    z_stream stream{};
    deflateInit2(&stream, how.level, Z_DEFLATED, 16 + MAX_WBITS, how.memory_level, how.strategy);
    const std::unique_ptr<z_stream, decltype(&deflateEnd)> owner(&stream, deflateEnd);
    const std::string field = random_bases(random, random() % 400);
    auto* const words = c_bytes<Bytef>(field.c_str());
    gz_header header{.extra = words,
                     .extra_len = static_cast<uInt>(field.size()),
                     .name = words,
                     .comment = words,
                     .hcrc = 1};
    if (how.full_header) deflateSetHeader(&stream, &header);
    std::string bytes(4 * text.size() + 4 * kKiB, '\0');
    stream.next_out = c_bytes<Bytef>(bytes.data());
    stream.avail_out = static_cast<uInt>(bytes.size());
    stream.next_in = c_bytes<Bytef>(text.data());
    for (std::size_t left = text.size(); left > 0; left = text.size() - stream.total_in) {
        stream.avail_in =
            static_cast<uInt>(how.flush_every == 0 ? left : std::min(left, 20 + random() % how.flush_every));
        constexpr std::array kFlushes{Z_SYNC_FLUSH, Z_FULL_FLUSH, Z_PARTIAL_FLUSH, Z_BLOCK};
        deflate(&stream, how.flush_every == 0 ? Z_NO_FLUSH : kFlushes[random() % 4]);
    }
    EXPECT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
    return bytes.substr(0, stream.total_out);
}

std::string by_libdeflate(std::string_view text, int level) {
    const std::unique_ptr<libdeflate_compressor, decltype(&libdeflate_free_compressor)> compressor(
        libdeflate_alloc_compressor(level), libdeflate_free_compressor);
    std::string bytes(2 * text.size() + kKiB, '\0');
    return bytes.substr(
        0, libdeflate_gzip_compress(compressor.get(), text.data(), text.size(), bytes.data(), bytes.size()));
}

// At level 0 it writes one block, however long.
std::string by_igzip(std::string_view text, unsigned level) {
    const auto stream = std::make_unique<isal_zstream>();
    isal_deflate_init(stream.get());
    std::vector<std::uint8_t> tables(ISAL_DEF_LVL2_DEFAULT);
    std::string bytes(2 * text.size() + kKiB, '\0');
    stream->level = level;
    stream->level_buf = tables.data();
    stream->level_buf_size = static_cast<std::uint32_t>(tables.size());
    stream->gzip_flag = IGZIP_GZIP;
    stream->end_of_stream = 1;
    stream->next_in = c_bytes<std::uint8_t>(text.data());
    stream->avail_in = static_cast<std::uint32_t>(text.size());
    stream->next_out = c_bytes<std::uint8_t>(bytes.data());
    stream->avail_out = static_cast<std::uint32_t>(bytes.size());
    EXPECT_EQ(isal_deflate(stream.get()), COMP_OK);
    return bytes.substr(0, stream->total_out);
}

std::string any_text(Random& random, std::size_t size) {
    std::string text;
    while (text.size() < size) {
        const std::size_t part = 1 + random() % size;
        const std::uint64_t kind = random() % 8;
        if (kind == 0) {  // it goes in stored blocks, where it looks like headers
            text += by_zlib(fastq_text(random, part), {.memory_level = 1}, random);
        } else if (kind == 1) {  // matches that overlap themselves, up to a thousandfold
            const std::string unit = random_bases(random, 1 + random() % 40);
            for (std::size_t i = 0; i < 4 * part; i += unit.size()) text += unit;
        } else if (kind == 2) {  // long codes
            for (std::size_t i = 0; i < part; ++i)
                text +=
                    static_cast<char>(random() % 8 + 8 * static_cast<unsigned>(std::countr_zero(random())));
        } else {
            text += fastq_text(random, part);
        }
    }
    return text;
}

std::string any_member(std::string_view text, Random& random) {
    const auto below = [&](unsigned bound) { return static_cast<int>(random() % bound); };
    if (below(10) == 0) return by_libdeflate(text, 1 + below(6));
    if (below(10) == 0) return by_igzip(text, static_cast<unsigned>(below(3)));
    constexpr std::array kStrategies{Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE};
    return by_zlib(text,
                   {below(7), 1 + below(4), below(4) == 0 ? kStrategies[random() % 3] : Z_DEFAULT_STRATEGY,
                    below(3) == 0 ? 1 + random() % 3000 : 0, below(4) == 0},
                   random);
}

std::string any_stream(std::string_view text, Random& random) {
    const std::size_t longest = random() % 2 == 0 ? 10 * text.size() + 1 : 500 + random() % 9000;
    std::string bytes;
    do {
        const std::string_view part = text.substr(0, random() % 10 == 0 ? 0 : random() % longest);
        bytes += any_member(part, random) + std::string(random() % 10 == 0 ? random() % 600 : 0, '\0');
        text.remove_prefix(part.size());
    } while (!text.empty());
    return bytes;
}

Inflated serially(const std::string& bytes) {
    return inflate_chunks(pipe_of(bytes), {.max_text = kMiB}, nullptr);
}

Inflated in_any_way(const std::string& bytes, Random& random) {
    const AnyVectorTarget target(random);
    const Workers workers(1 + static_cast<unsigned>(random() % 3));
    const inflate::InflateSettings settings{.max_text = 2000 + random() % (std::size_t{4000} << random() % 6),
                                            .ahead = random() % 6,
                                            .writes_in_order = random() % 2 == 0};
    if (random() % 2 == 0) return inflate_chunks(pipe_of(bytes, 1 + random() % 5000), settings, &workers);
    const TempFile file(bytes);
    const Input input(file.path());
    InputReader reader(input, nullptr);
    Inflated found = inflate_chunks(inflate::file_tape(reader), settings, &workers);
    // With no file to warn of, a flaw is a fault.
    if (const Warnings flaws = input.warnings(); found.fault.empty() && !flaws.empty())
        found.fault = flaws[0].substr(input.name().size() + 2);
    return found;
}

TEST(Inflate, AnyStreamGivesWhatZlibGives) {
    std::size_t all = 0;
    std::size_t serial = 0;
    for_all_seeds([&](Random& random) {
        const std::string text = any_text(random, random() % (random() % 4 == 0 ? 100'000 : 20'000));
        const std::string bytes = any_stream(text, random);
        const Inflated found = in_any_way(bytes, random);
        all += found.serial_bytes ? text.size() : 0;
        serial += found.serial_bytes.value_or(0);
        EXPECT_EQ(found.fault, "");
        return zlib_gunzip(bytes) == text && found.text == text;
    });
    EXPECT_GT(serial, all / 5);
    EXPECT_LT(serial, all * 4 / 5);
}

// Only padding, and the header's time, level, system and name, have no check.
TEST(Inflate, DamageIsFoundAsZlibFindsItAndTheSameOnEveryPath) {
    for_all_seeds([](Random& random) {
        const std::string text = any_text(random, random() % 20'000);
        std::string bytes = any_stream(text, random);
        if (random() % 3 == 0) {
            bytes.resize(random() % bytes.size());
        } else {
            char& byte = bytes[random() % bytes.size()];
            byte = static_cast<char>(byte ^ 1 << random() % 8);
        }
        const Inflated found = in_any_way(bytes, random);
        const std::optional<std::string> expected = zlib_gunzip(bytes);
        const bool lost_unawares = found.fault.find("was ignored") != std::string::npos && found.text != text;
        return found.same_as(serially(bytes)) && !lost_unawares &&
               (expected ? found.fault.empty() && found.text == *expected : !found.fault.empty());
    });
}

TEST(Inflate, EveryCutAndEveryFlippedByteOfOneStream) {
    Random random(5);
    const std::string whole = by_zlib(fastq_text(random, 3000), {.memory_level = 1}, random);
    const auto fault_of = [](const std::string& bytes) {
        const Inflated found = inflate_chunks(pipe_of(bytes), {.max_text = 4000, .ahead = 2}, nullptr);
        EXPECT_TRUE(found.same_as(serially(bytes))) << bytes.size();
        return found.fault;
    };
    for (std::size_t at = 1; at < whole.size(); ++at) {
        EXPECT_THAT(fault_of(whole.substr(0, at)), HasSubstr("truncated")) << at;
        std::string flipped = whole;
        flipped[at] = static_cast<char>(flipped[at] ^ 1 << at % 8);
        EXPECT_EQ(fault_of(flipped).empty(), zlib_gunzip(flipped).has_value()) << at;
    }
    for (const auto& [from_end, cause] : {std::pair(8U, "wrong checksum"), std::pair(1U, "wrong length")}) {
        std::string flipped = whole;
        flipped[whole.size() - from_end] ^= 1;
        EXPECT_THAT(fault_of(flipped + whole), HasSubstr(cause));
    }
}

// The second member's checksum is right for the text that reaching into the first would give.
TEST(Inflate, AMatchMayNotReachIntoTheMemberBefore) {
    for_all_seeds([](Random& random) {
        const std::string text = fastq_text(random, 1 + random() % 9000);
        z_stream stream{};
        deflateInit2(&stream, 6, Z_DEFLATED, -MAX_WBITS, 1, Z_DEFAULT_STRATEGY);
        const std::unique_ptr<z_stream, decltype(&deflateEnd)> owner(&stream, deflateEnd);
        deflateSetDictionary(&stream, c_bytes<Bytef>(text.data()), static_cast<uInt>(text.size()));
        const std::string second = fastq_text(random, 1 + random() % 3000) + text + fastq_text(random, 2000);
        std::string blocks(2 * second.size(), '\0');
        stream.next_in = c_bytes<Bytef>(second.data());
        stream.avail_in = static_cast<uInt>(second.size());
        stream.next_out = c_bytes<Bytef>(blocks.data());
        stream.avail_out = static_cast<uInt>(blocks.size());
        deflate(&stream, Z_FINISH);
        const std::string first = by_zlib(text, {.memory_level = 1}, random);
        const std::string sound = by_zlib(second, {}, random);
        const std::string bytes = first + sound.substr(0, 10) + blocks.substr(0, stream.total_out) +
                                  sound.substr(sound.size() - 8) + first;
        const Inflated found = in_any_way(bytes, random);
        return !zlib_gunzip(bytes) && found.same_as(serially(bytes)) &&
               found.fault.find("bad block") != std::string::npos;
    });
}

TEST(Inflate, GuessesGiveNearlyAllOfOrdinaryReads) {
    Random random(6);
    const std::string text = fastq_text(random, 6 * kMiB);
    std::string members;
    for (std::size_t at = 0; at < text.size(); at += 20'000)
        members += by_libdeflate(std::string_view(text).substr(at, 20'000), 1);
    const Workers workers(2);
    for (const std::string& bytes : {by_zlib(text, {.level = 1}, random),
                                     by_zlib(text, {.level = 1, .flush_every = 200'000}, random), members}) {
        const Inflated found = inflate_chunks(pipe_of(bytes), {.max_text = kMiB, .ahead = 4}, &workers);
        EXPECT_TRUE(found.text == text);
        EXPECT_LT(found.serial_bytes.value_or(found.text.size()), text.size() / 5);
    }
}

}  // namespace
}  // namespace spriss::test
