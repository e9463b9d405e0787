// Small members at one go, as BGZF has them: by libdeflate, or else zlib.
#pragma once

#include <functional>
#include <span>
#include <string_view>

namespace spriss {

// Whether a gzip member is sound, and has just that much text.
using MemberInflater = std::function<bool(std::string_view member, std::span<char> text)>;
// Writes bare deflate data. Returns its size, or 0 if it does not fit.
using MemberDeflater = std::function<std::size_t(std::string_view text, std::span<char> bytes)>;

MemberInflater make_member_inflater();
MemberDeflater make_member_deflater(int level);

}  // namespace spriss
