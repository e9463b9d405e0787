#include <gtest/gtest.h>

#include "host/bytes/chunk_source.hpp"

namespace spriss {
namespace {

TEST(Chunk, BeginsAtACacheLineAndKeepsItsTextAsItGrows) {
    Chunk chunk;
    std::ranges::copy(std::string_view("ACGT"), chunk.resize(4).begin());
    for (std::size_t size = 100; size < 64 * kMiB; size *= 3) {
        EXPECT_EQ(reinterpret_cast<std::uintptr_t>(chunk.resize(size).data()) % 64, 0U) << size;
        EXPECT_TRUE(chunk.text().starts_with("ACGT"));
    }
}

}  // namespace
}  // namespace spriss
