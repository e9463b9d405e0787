#include "host/skim/window_draws.hpp"

#include <gtest/gtest.h>

namespace spriss::test {
namespace {

TEST(WindowDraws, ExpectEveryByteOfEveryFileEquallyOften) {
    const std::vector<FileLayout> files{
        {.size = 1000, .record_bytes = 30}, {}, {.size = 7}, {.size = 333, .record_bytes = 2}};
    constexpr std::uint64_t kSeeds = 4000;
    std::vector<std::vector<double>> weights;
    weights.reserve(files.size());
    for (const FileLayout& file : files) weights.emplace_back(file.size);
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
        const WindowDraws draws(files, 4, 0.3, 1, seed, seed % 2);
        for (const auto& [file, begin, end] : draws.places()) {
            for (std::uint64_t byte = begin; byte < end; ++byte)
                weights[file].at(byte) += draws.scale() / kSeeds;
        }
    }
    for (const std::vector<double>& file : weights) {
        for (const double weight : file) ASSERT_NEAR(weight, 1, 0.1);
    }
}

std::vector<FileLayout> large_and_small_files() {
    return {{.size = 300'000'000, .record_bytes = 300},
            {.size = 1'500'000, .record_bytes = 300},
            {.size = 200'000'000, .record_bytes = 100}};
}

TEST(WindowDraws, GiveASmallFileItsShareEachTime) {
    const std::vector<FileLayout> files = large_and_small_files();
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
        const WindowDraws draws(files, 256, 0.02, 256, seed, 1);
        double bytes = 0;
        for (const auto& [file, begin, end] : draws.places()) bytes += file == 1 ? real(end - begin) : 0;
        // Of its 5,000 reads 100 are drawn, so a count of them has a standard error of a tenth.
        ASSERT_NEAR(bytes * draws.scale() / real(files[1].size), 1, 0.15) << seed;
    }
}

TEST(Scouts, LeaveNoGapLongerThanTheirReach) {
    constexpr double kReach = 2000;
    const std::vector<FileLayout> files = large_and_small_files();
    std::vector<WindowPlace> places = WindowDraws(files, 256, 0.02, 256, 0, 0).places();
    EXPECT_TRUE(place_scouts(files, places, 30'000).empty());
    std::ranges::copy(place_scouts(files, places, kReach), std::back_inserter(places));
    EXPECT_LT(real(places.size()), 1.2 * 3'005'000 / kReach);
    std::ranges::sort(places, {}, &WindowPlace::begin);
    std::vector<std::uint64_t> seen(files.size());
    for (std::size_t file = 0; file < files.size(); ++file) places.push_back({file, files[file].size, 0});
    for (const auto& [file, begin, end] : places) {
        ASSERT_LE(real(begin) - real(seen[file]), kReach * files[file].record_bytes);
        seen[file] = std::max(seen[file], end);
    }
}

}  // namespace
}  // namespace spriss::test
