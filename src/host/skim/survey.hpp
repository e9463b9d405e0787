#pragma once

#include "host/skim/window.hpp"

namespace spriss {

// Looks at both ends of a regular file, and adds to `bytes_read`. Throws CannotSkim.
FileLayout survey(const Input& input, const ParseSettings& settings, std::uint64_t& bytes_read);

}  // namespace spriss
