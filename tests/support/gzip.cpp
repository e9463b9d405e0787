#include "support/gzip.hpp"

#include <algorithm>
#include <array>
#include <atomic>

#include <zlib.h>

namespace spriss::test {

std::optional<std::string> zlib_gunzip(std::string_view bytes) {
    std::string text;
    std::array<char, 1 << 14> buffer{};
    while (bytes.find_first_not_of('\0') != std::string_view::npos) {
        bytes.remove_prefix(bytes.find_first_not_of('\0'));
        z_stream stream{};
        inflateInit2(&stream, 16 + MAX_WBITS);
        const std::unique_ptr<z_stream, decltype(&inflateEnd)> owner(&stream, inflateEnd);
        stream.next_in = c_bytes<Bytef>(bytes.data());
        stream.avail_in = static_cast<uInt>(bytes.size());
        for (int status = Z_OK; status != Z_STREAM_END;) {
            stream.next_out = c_bytes<Bytef>(buffer.data());
            stream.avail_out = buffer.size();
            status = ::inflate(&stream, Z_NO_FLUSH);
            if (status != Z_OK && status != Z_STREAM_END) return std::nullopt;
            text.append(buffer.data(), buffer.size() - stream.avail_out);
        }
        bytes.remove_prefix(bytes.size() - stream.avail_in);
    }
    return text;
}

Inflated inflate_chunks(std::unique_ptr<inflate::Tape> tape, const inflate::InflateSettings& settings,
                        const Workers* workers) {
    const std::unique_ptr<ChunkSource> source = inflate::gzip_chunks(std::move(tape), settings);
    std::vector<Chunk> chunks(std::max<std::size_t>(settings.ahead, 1));
    Inflated result;
    std::size_t claimed_bytes = 0;
    std::atomic<bool> failed = false;
    const auto claim = [&](std::size_t slot) {
        if (failed || !source->claim(chunks[slot])) return false;
        claimed_bytes += chunks[slot].text().size();
        return true;
    };
    const auto fill = [&](std::size_t slot) { source->fill(chunks[slot]); };
    const auto take = [&](std::size_t slot) {
        if (failed) return;
        source->check(chunks[slot]);
        result.text += chunks[slot].text();
        try {
            if (chunks[slot].fault) std::rethrow_exception(chunks[slot].fault);
        } catch (const InputFault& fault) {
            result.fault = fault.what();
            failed = true;
        }
    };
    if (workers != nullptr) workers->pipeline(chunks.size(), claim, {{false, fill}, {true, take}});
    for (std::size_t count = chunks.size(); workers == nullptr && count == chunks.size();) {
        for (count = 0; count < chunks.size() && claim(count);) ++count;
        for (std::size_t slot = count; slot > 0; --slot) fill(slot - 1);
        for (std::size_t slot = 0; slot < count; ++slot) take(slot);
    }
    if (!settings.writes_in_order) result.serial_bytes = claimed_bytes;
    return result;
}

std::unique_ptr<inflate::Tape> pipe_of(const std::string& bytes, std::size_t step) {
    return inflate::stream_tape(std::make_unique<MemorySource>(bytes, step));
}

}  // namespace spriss::test
