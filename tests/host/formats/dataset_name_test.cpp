#include <gmock/gmock.h>

#include "spriss/compare.hpp"

namespace spriss::test {
namespace {

TEST(DistinctNames, NeverTakeANameThatIsKept) {
    EXPECT_THAT(distinct_names({"a", "a", "b"}, {"b", "c", "d"}), testing::ElementsAre("b (1)", "c", "b"));
}

}  // namespace
}  // namespace spriss::test
