#include "host/sampling/plan.hpp"

#include <cmath>

#include <gtest/gtest.h>

#include "host/kmers/philox.hpp"
#include "host/sampling/estimator.hpp"
#include "spriss/count.hpp"

namespace spriss::test {
namespace {

constexpr Statistics kSrs024075{138050470, 8819242497, 65};
constexpr Statistics kSrs075404{122090110, 7754975225, 71};
constexpr Statistics kLikeB73{450000000, 99000000000, 220};

Summary plan_at(const Statistics& dataset, double theta) {
    Options options;
    options.theta = theta;
    return make_plan(dataset, options);
}

// P(Binomial(trials, p) ≥ least), term by term.
double upper_tail(std::uint64_t trials, double p, std::uint64_t least) {
    long double term = std::pow(1.0L - p, static_cast<long double>(trials));
    long double below = 0;
    for (std::uint64_t i = 0; i < least; ++i) {
        below += term;
        term *= static_cast<long double>(trials - i) / static_cast<long double>(i + 1) * p / (1.0L - p);
    }
    return static_cast<double>(1 - below);
}

TEST(Plan, ReproducesThePapersSizes) {
    struct Case {
        Statistics dataset;
        double theta{}, factor{};
        std::uint64_t bag_size{}, bags{}, real_bags{};
        double share{}, hoeffding{}, pseudodimension{};
    };
    for (const Case& row : {Case{kSrs024075, 2.5e-8, 0.9, 563519, 73, 72, 0.2980, 1.55e17, 3.14e16},
                            Case{kSrs024075, 1e-7, 0.9, 140879, 67, 66, 0.0684, 9.56e15, 1.93e15},
                            Case{kSrs075404, 2.5e-8, 0.9, 566764, 74, 72, 0.3435, 1.88e17, 3.80e16},
                            Case{kLikeB73, 2e-7, 0.04, 909, 26256, 25389, 0.0530, 2.30e15, 5.15e14},
                            Case{kLikeB73, 2e-7, 0.02, 454, 100240, 96765, 0.1011, 2.30e15, 5.15e14}}) {
        Options options;
        options.theta = row.theta;
        if (row.factor != 0.9) options.bag_size = row.bag_size;
        const Plan plan = plan_for(row.dataset, options);
        EXPECT_EQ(plan.summary.bag_size, row.bag_size);
        EXPECT_EQ(plan.summary.bags, row.bags);
        EXPECT_NEAR(static_cast<double>(plan.summary.sampled_reads) / static_cast<double>(row.dataset.reads),
                    row.share, 5e-5);
        EXPECT_NEAR(plan.hoeffding_reads / row.hoeffding, 1, 0.004);
        EXPECT_NEAR(plan.pseudodimension_reads / row.pseudodimension, 1, 0.004);
        options.estimator = Estimator::bags;
        EXPECT_EQ(make_plan(row.dataset, options).bags, row.real_bags);
    }
    EXPECT_NEAR(plan_at(kSrs024075, 2.5e-8).theta_tilde / 2.5e-8, 166, 0.5);
}

TEST(Plan, SaysWhySamplingHasNoUse) {
    for (const auto& [theta, cause] : {std::pair(1e-10, "2 or less"), std::pair(1e-9, "would take"),
                                       std::pair(0.5, "less than one read")}) {
        const Summary plan = plan_at(kSrs024075, theta);
        EXPECT_EQ(plan.mode, Mode::exact);
        EXPECT_NE(plan.notes.at(0).find(cause), std::string::npos);
    }
}

TEST(Plan, FractionGivesTheSmallestThetaThatFits) {
    for (const Statistics dataset :
         {kSrs024075, Statistics{900, 9000000, 30000}, Statistics{20000, 1400000, 70}}) {
        for (const double fraction : {0.1, 0.25, 0.5}) {
            Options options;
            options.fraction = fraction;
            const Summary plan = make_plan(dataset, options);
            const double allowed = fraction * static_cast<double>(dataset.reads);
            ASSERT_EQ(plan.mode, Mode::sampled);
            EXPECT_LE(static_cast<double>(plan.sampled_reads), allowed);
            for (int step = 0; step < 3000; ++step) {
                const Summary lower = plan_at(dataset, plan.theta * (1 - 1e-9) * std::pow(0.9997, step));
                ASSERT_TRUE(lower.mode == Mode::exact || static_cast<double>(lower.sampled_reads) > allowed);
            }
        }
    }
}

TEST(Plan, ACountSurvivesBeingTurnedIntoTheta) {
    for (std::uint64_t count = 1; count < 5000; ++count) {
        ASSERT_EQ(count_at(static_cast<double>(count) / 618763724, 618763724), count);
    }
}

TEST(Estimator, PassRatesMatchTheBinomial) {
    const Summary plan = plan_at(kSrs024075, 1e-7);
    const Selection selection = binomial_selection(plan);
    const std::uint64_t least = min_bags(plan);
    EXPECT_EQ(least, 31U);  // 67 bags × 0.9 / 2, and a little
    const int trials = 40000;
    for (const std::uint64_t count : {2U, 20U, 30U, 35U, 40U, 45U, 60U, 80U, 500U}) {
        const double expected = upper_tail(plan.bags, 1 - std::exp(-static_cast<double>(count) / 67), least);
        double passed = 0;
        for (std::uint64_t kmer = 0; kmer < trials; ++kmer)
            passed += selection.rule().passes<HostPhilox>(kmer + (count << 32), count) ? 1 : 0;
        EXPECT_NEAR(passed / trials, expected,
                    4.5 * std::sqrt(std::abs(expected * (1 - expected)) / trials) + 1e-9)
            << count;
    }
    for (std::size_t i = 0; i < selection.chances.size(); ++i) {
        const double in_bag = 1 - std::exp(-static_cast<double>(selection.min_count + i) / 67);
        EXPECT_NEAR(selection.chances[i], 0x1p32 * upper_tail(plan.bags, in_bag, least), 0.51);
    }
}

TEST(Estimator, TheDrawnBagsAgreeWithThePassAndHaveTheRightMean) {
    const Summary plan = plan_at(kSrs024075, 1e-7);
    const Selection selection = binomial_selection(plan);
    BoundsTable bounds(plan);
    double sum = 0;
    for (std::uint64_t kmer = 0; kmer < 20000; ++kmer) {
        const double biased = bounds({OwnedKmer::of(kmer), 40}).biased;
        ASSERT_EQ(biased >= plan.theta - plan.epsilon / 2, selection.rule().passes<HostPhilox>(kmer, 40));
        sum += biased * expected_sample_kmers(plan);
    }
    EXPECT_NEAR(sum / 20000, 67 * (1 - std::exp(-40.0 / 67)), 0.12);
}

TEST(Estimator, TheCandidateCutIsTheLargestThatIsSafe) {
    const Summary plan = plan_at(kSrs024075, 1e-7);
    const std::uint64_t cut = candidate_selection(plan).min_count;
    const double in_read = plan.theta * mean_kmers(plan.dataset);
    EXPECT_LE(1 - upper_tail(plan.sampled_reads, in_read, cut), 1e-8);
    EXPECT_GT(1 - upper_tail(plan.sampled_reads, in_read, cut + 1), 1e-8);
}

TEST(Estimator, ASampleCountSurvivesScaling) {
    Summary plan = plan_at(kSrs024075, 1e-7);
    for (const std::uint64_t sampled : {plan.sampled_reads, plan.dataset.reads - 1}) {
        plan.sampled_reads = sampled;
        for (std::uint64_t count = 1; count >> 40 == 0; count += 1 + count / 100)
            ASSERT_EQ(sample_count_of(plan, estimated_count(plan, count)), count);
    }
}

}  // namespace
}  // namespace spriss::test
