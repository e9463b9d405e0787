// The inflater must accept what zlib accepts, with the same text. Guessing must change neither text nor
// fault.
#include "support/gzip.hpp"

#include "fuzz.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    const std::optional<std::string> expected = test::zlib_gunzip(bytes);
    const test::Inflated serial =
        test::inflate_chunks(test::pipe_of(bytes, 1 + bytes.size() % 61), {.max_text = kMiB}, nullptr);
    require(expected ? serial.fault.empty() && serial.text == *expected : !serial.fault.empty());

    // Stretches of about a hundred bytes, and ones that hold several blocks.
    for (const std::size_t max_text : {1500 + bytes.size() % 1000, 16 * kKiB + bytes.size()}) {
        const inflate::InflateSettings settings{
            .max_text = max_text, .ahead = 1 + bytes.size() % 3, .writes_in_order = bytes.size() % 2 == 0};
        require(test::inflate_chunks(test::pipe_of(bytes), settings, nullptr).same_as(serial));
    }
}

}  // namespace spriss::fuzz
