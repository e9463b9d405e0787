#include "spriss/output_file.hpp"

#include <filesystem>

#include <gmock/gmock.h>

#include "host/system/memory.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

TEST(OutputFile, RefusesToCommitAfterAFailedWrite) {
    OutputFile file("/dev/full");
    EXPECT_NE(error_of([&] { file.write(std::string(kMiB, 'A')); }), "");
    EXPECT_THAT(error_of([&] { file.commit(); }), testing::HasSubstr("an earlier write failed"));
}

TEST(OutputFile, RefusesAWriteAfterItsEnd) {
    const TempFile place("");
    OutputFile file(place.path());
    file.write("kept");
    file.finish();
    EXPECT_THAT(error_of([&] { file.write("lost"); }), testing::HasSubstr("finished"));
    file.commit();
    EXPECT_EQ(std::filesystem::file_size(place.path()), 4U);
}

}  // namespace
}  // namespace spriss::test
