#include <filesystem>
#include <fstream>

#include <gmock/gmock.h>

#include "host/count/count.hpp"
#include "host/device/synthetic.hpp"
#include "spriss/spriss.hpp"
#include "support/results.hpp"

namespace spriss::test {
namespace {

using testing::HasSubstr;

class Count : public testing::Test {
protected:
    Count() { options.min_count = 150; }

    Reads reads = synthetic_reads(12000, 4000);
    TempFile file{to_fasta(reads)};
    Options options;
};

TEST_F(Count, SpillingAndTallyingInRoundsChangeNothing) {
    for (const auto& [mode, estimator] :
         {std::pair(Mode::sampled, Estimator::binomial), std::pair(Mode::sampled, Estimator::reads),
          std::pair(Mode::sampled, Estimator::bags), std::pair(Mode::verified, Estimator::binomial),
          std::pair(Mode::exact, Estimator::binomial)}) {
        options.mode = mode;
        options.estimator = estimator;
        const Result roomy = count({file.path()}, options);
        ASSERT_EQ(roomy.summary().mode, mode);
        ASSERT_GT(roomy.summary().reported * tally_bytes(31, 0), tight_budget(3).tables);
        CountContext context(std::make_shared<Workspace>(Resources(), tight_budget(3)), "cpu");
        const Result tight = make_result(count_dataset({file.path()}, options, context));
        EXPECT_EQ(bytes_of(tight, Format::tsv_with_bounds), bytes_of(roomy, Format::tsv_with_bounds))
            << name(mode) << name(estimator);
    }
}

TEST_F(Count, ReportsProgressAndCanBeCancelledInAnyStage) {
    options.mode = Mode::verified;
    for (const std::string_view stage : {"reading", "extracting", "counting", "sorting", "verifying"}) {
        options.resources = with_threads(1);
        options.resources.cancel = std::make_shared<std::atomic<bool>>(false);
        options.resources.progress = [&](const Progress& progress) {
            EXPECT_LE(progress.done, progress.total);
            if (progress.stage == stage) *options.resources.cancel = true;
        };
        EXPECT_THROW(static_cast<void>(count({file.path()}, options)), Cancelled) << stage;
    }
}

TEST_F(Count, NoticesAFileThatChangesBetweenPasses) {
    options.mode = Mode::verified;
    for (const bool keep_size_and_time : {false, true}) {
        options.resources.progress = [&](const Progress& progress) {
            if (progress.stage != "counting") return;
            const auto time = std::filesystem::last_write_time(file.path());
            std::fstream(file.path(), keep_size_and_time ? std::ios::in | std::ios::out : std::ios::app)
                << ">\nNNNNNNNN\n";
            if (keep_size_and_time) std::filesystem::last_write_time(file.path(), time);
        };
        EXPECT_THAT(error_of([&] { static_cast<void>(count({file.path()}, options)); }),
                    HasSubstr("changed"));
    }
}

TEST_F(Count, ASavedSampleReadsBackAsItWas) {
    const Result result = count({file.path()}, options);
    const TempFile saved(bytes_of(result, Format::kff));
    EXPECT_EQ(bytes_of(read_result(saved.path()), Format::tsv_with_bounds),
              bytes_of(result, Format::tsv_with_bounds));
}

TEST(LongKmers, ComeAsTextAndAreRefusedAsKmer) {
    std::mt19937_64 random(5);
    const Reads reads = awkward_reads(random, 60, 65);
    const TempFile file(to_fasta(reads));
    const Options options{.k = 65, .mode = Mode::exact};
    const Result result = count({file.path()}, options);
    Counts found;
    result.for_each_text([&](const TextRow& row) {
        found[row.kmer] = row.count;
        EXPECT_EQ(result.find_text(row.kmer).value_or(TextRow()).count, row.count);
    });
    EXPECT_TRUE(found == naive_count(reads, {65, true}));
    EXPECT_THROW(static_cast<void>(result.find_text("ACGT")), UsageError);

    const TempFile saved(bytes_of(result, Format::kff));
    const Dataset dataset{"a", {saved.path()}};
    EXPECT_THAT(error_of([&] { result.for_each([](const Row&) {}); }), HasSubstr("use for_each_text"));
    EXPECT_THAT(error_of([&] { static_cast<void>(result.find({})); }), HasSubstr("use find_text"));
    EXPECT_THAT(error_of([&] { static_cast<void>(Lookup(saved.path()).find({})); }),
                HasSubstr("use find_text"));
    EXPECT_THAT(error_of([&] { query(result, file.path(), {}); }), HasSubstr("use query_sequences_text"));
    EXPECT_THAT(error_of([&] { diff(dataset, dataset, 2, {.mode = Mode::exact}, {}); }),
                HasSubstr("use diff_text"));
    EXPECT_THROW(static_cast<void>(parse_kmer(found.begin()->first)), UsageError);
}

}  // namespace
}  // namespace spriss::test
