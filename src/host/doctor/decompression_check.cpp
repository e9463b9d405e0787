#include "host/doctor/decompression_check.hpp"

#include <functional>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/codecs/codec.hpp"
#include "host/bytes/codecs/zlib_stream.hpp"
#include "host/bytes/compress.hpp"
#include "host/bytes/inflate/gzip_chunks.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/device/synthetic.hpp"

namespace spriss {
namespace {

// It is long enough for a dozen deflate blocks, most of which begin in the middle of a byte.
std::string known_text() {
    std::string text;
    for (const std::string& read : synthetic_reads(10'000, 100'000))
        text.append(">read\n").append(read) += '\n';
    return text;
}

std::string compressed_by_zlib(const std::string& text) {
    std::string bytes(text.size(), '\0');
    bytes.resize(ZlibStream(ZlibStream::kGzip, 1).deflate_all(text, bytes));
    return bytes;
}

std::string compressed_as_output(const std::string& text, Compression compression) {
    Member member{.text = text};
    member.compress(compression);
    return compression == Compression::bgzf ? member.bytes.append(kBgzfEnd) : member.bytes;
}

std::string read_serially(const std::string& bytes) {
    const std::unique_ptr<Stream> stream = unwrap(stream_of(std::make_unique<MemorySource>(bytes)));
    return std::string(stream->peek(16 * kMiB));
}

// Takes the chunks through the steps that a scan's threads would. Text that a chunk already has when it is
// claimed came from the serial inflater, and the rest from the parallel one.
std::string read_in_parallel(const std::string& bytes) {
    const std::unique_ptr<ChunkSource> source = inflate::gzip_chunks(
        inflate::stream_tape(std::make_unique<MemorySource>(bytes)), {.max_text = kMiB, .ahead = 2});
    std::string text;
    std::size_t serial_bytes = 0;
    for (Chunk chunk; source->claim(chunk); text += chunk.text()) {
        serial_bytes += chunk.text().size();
        source->fill(chunk);
        source->check(chunk);
        if (chunk.fault) std::rethrow_exception(chunk.fault);
    }
    if (serial_bytes == text.size()) throw InputFault("it left all of the work to one thread");
    return text;
}

}  // namespace

std::vector<DecompressionTest> test_decompression() {
    const std::string text = known_text();
    std::vector<DecompressionTest> tests;
    const auto test = [&](std::string_view way, const std::function<std::string()>& read_back) {
        DecompressionTest& result = tests.emplace_back(DecompressionTest{std::string(way)});
        try {
            if (read_back() != text) result.fault = "it gave the wrong text";
        } catch (const std::runtime_error& fault) {
            result.fault = fault.what();
        }
    };
    const std::string gzip = compressed_by_zlib(text);
    test("gzip", [&] { return read_serially(gzip); });
    test("gzip in parallel", [&] { return read_in_parallel(gzip); });
    test("our own gzip", [&] { return read_serially(compressed_as_output(text, Compression::gzip)); });
    for (const Compression compression :
         {Compression::bgzf, Compression::zstd, Compression::bzip2, Compression::xz}) {
        if (const Codec* codec = codec_of(compression); codec != nullptr && !codec->library.present) continue;
        test(name(compression), [&] { return read_serially(compressed_as_output(text, compression)); });
    }
    return tests;
}

}  // namespace spriss
