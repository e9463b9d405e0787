// Shows that this build, with the libraries that it finds on this machine, can read compressed files.
#pragma once

#include <string>
#include <vector>

namespace spriss {

struct DecompressionTest {
    std::string way;    // such as "gzip in parallel"
    std::string fault;  // empty if the text came back right
};

// Compresses a known text, and reads it back in each way that this build has.
std::vector<DecompressionTest> test_decompression();

}  // namespace spriss
