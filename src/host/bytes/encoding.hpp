#pragma once

#include <memory>
#include <string_view>

#include "host/bytes/byte_source.hpp"

namespace spriss {

// The iconv name of the encoding if the text is UTF-16, with or without a byte-order mark, and otherwise
// null. `head` must hold the first four bytes.
const char* detect_utf16(std::string_view head);

// Recodes to UTF-8.
std::unique_ptr<ByteSource> recode(const char* encoding, std::unique_ptr<Stream> source);

bool is_utf8(std::string_view text);

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

}  // namespace spriss
