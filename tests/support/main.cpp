// GoogleTest's usual main, but under CI a skip whose reason is not in tests/allowed-skips.txt is a failure.
#include <cstdlib>
#include <fstream>
#include <memory>
#include <string>

#include <gmock/gmock.h>

namespace {

bool is_allowed_skip(const std::string& reason) {
    std::ifstream list(SPRISS_ALLOWED_SKIPS);
    for (std::string line; std::getline(list, line);) {
        if (!line.empty() && !line.starts_with('#') && reason.starts_with(line)) return true;
    }
    return false;
}

class SkipGuard final : public testing::EmptyTestEventListener {
    void OnTestEnd(const testing::TestInfo& test) override {
        if (!test.result()->Skipped()) return;
        const std::string reason =
            test.result()->GetTestPartResult(test.result()->total_part_count() - 1).message();
        if (!is_allowed_skip(reason)) ADD_FAILURE() << "CI does not allow this skip: " << reason;
    }
};

}  // namespace

int main(int argc, char** argv) {
    testing::InitGoogleMock(&argc, argv);
    if (const char* ci = secure_getenv("CI"); ci != nullptr && *ci != '\0')
        testing::UnitTest::GetInstance()->listeners().Append(std::make_unique<SkipGuard>().release());
    return RUN_ALL_TESTS();
}
