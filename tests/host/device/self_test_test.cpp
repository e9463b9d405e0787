#include "host/device/self_test.hpp"

#include <gmock/gmock.h>

#include "host/cpu/cpu_engine.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

// The CPU engine, but for k-mers of one width its tallies are one too high.
class WrongAtOneWidth final : public Engine {
public:
    WrongAtOneWidth(Workspace& workspace, unsigned limbs)
        : right_(make_cpu_engine(workspace)), limbs_(limbs) {}

    [[nodiscard]] std::string name() const override { return "spoiled"; }

    CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                      RowSpool& out) override {
        return right_->count(reads, shape, selection, histogram, out);
    }

    std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                     std::uint32_t bags) override {
        std::vector<std::uint64_t> totals = right_->tally(reads, shape, candidates, bags);
        for (std::uint64_t& total : totals) total += limbs_for(shape.k) == limbs_ ? 1U : 0U;
        return totals;
    }

    void sample(PackedReads& reads, unsigned k, HashSample& sample) override {
        right_->sample(reads, k, sample);
    }

private:
    std::unique_ptr<Engine> right_;
    unsigned limbs_;
};

TEST(SelfTests, FindAnEngineThatIsWrongAtAnyOneWidth) {
    Workspace workspace(with_threads(1));
    for (const unsigned k : {32U, 64U, 160U, 256U}) {
        WrongAtOneWidth engine(workspace, limbs_for(k));
        EXPECT_THAT(error_of([&] { self_test(engine, workspace); }), testing::HasSubstr("self-test")) << k;
    }
}

}  // namespace
}  // namespace spriss::test
