#pragma once

#include <fstream>
#include <sstream>

#include "spriss/result.hpp"
#include "support/support.hpp"

namespace spriss::test {

// As `write_result` writes it.
inline std::string bytes_of(const Result& result, Format format,
                            std::vector<std::string>* warnings = nullptr) {
    const TempFile file("");
    OutputFile out(file.path());
    const std::vector<std::string> said = write_result(result, format, out);
    if (warnings != nullptr) *warnings = said;
    out.commit();
    std::ostringstream bytes;
    bytes << std::ifstream(file.path()).rdbuf();
    return bytes.str();
}

}  // namespace spriss::test
