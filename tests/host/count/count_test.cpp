#include <filesystem>
#include <fstream>
#include <sstream>

#include <gmock/gmock.h>

#include "host/count/read_set.hpp"
#include "host/device/synthetic.hpp"
#include "host/kmers/sort_rows.hpp"
#include "spriss/spriss.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

using testing::HasSubstr;

std::string bytes_of(const Result& result, Format format, std::vector<std::string>* warnings = nullptr) {
    const TempFile file("");
    OutputFile out(file.path());
    const std::vector<std::string> said = write_result(result, format, out);
    if (warnings != nullptr) *warnings = said;
    out.commit();
    std::ostringstream bytes;
    bytes << std::ifstream(file.path()).rdbuf();
    return bytes.str();
}

class Pipeline : public testing::Test {
protected:
    Pipeline() { options.min_count = 150; }

    Reads reads = synthetic_reads(12000, 4000);
    TempFile file{to_fasta(reads)};
    Options options;
};

TEST_F(Pipeline, SpillingAndTallyingInRoundsChangeNothing) {
    for (const auto& [mode, estimator] :
         {std::pair(Mode::sampled, Estimator::binomial), std::pair(Mode::sampled, Estimator::reads),
          std::pair(Mode::sampled, Estimator::bags), std::pair(Mode::verified, Estimator::binomial),
          std::pair(Mode::exact, Estimator::binomial)}) {
        options.mode = mode;
        options.estimator = estimator;
        const Result roomy = count({file.path()}, options);
        ASSERT_EQ(roomy.summary().mode, mode);
        ASSERT_GT(roomy.summary().reported * tally_bytes(31, 0), tight_budget(3).tables);
        const auto workspace = std::make_shared<Workspace>(Resources(), tight_budget(3));
        Engines engines("cpu", *workspace);
        const Result tight = release(ReadSet({file.path()}, options, workspace, engines, false).count());
        EXPECT_EQ(bytes_of(tight, Format::tsv_with_bounds), bytes_of(roomy, Format::tsv_with_bounds))
            << name(mode) << name(estimator);
    }
}

TEST_F(Pipeline, ReportsProgressAndCanBeCancelledInAnyStage) {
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

TEST_F(Pipeline, NoticesAFileThatChangesBetweenPasses) {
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

TEST_F(Pipeline, ASavedSampleReadsBackAsItWas) {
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

TEST(Kff, KeepsCountsPast32BitsInItsMetadata) {
    ResultData data{.workspace = std::make_shared<Workspace>(Resources()),
                    .summary = {.k = 3, .reported = 2}};
    const std::array kmers{kmer_of_text("AAA"), kmer_of_text("ACG")};
    std::vector<Counted> rows{{kmers[0], 5'000'000'000}, {kmers[1], 4}};
    data.rows = sort_rows(*data.workspace, {3, true}, 2, [&]() -> std::optional<Counted> {
        if (rows.empty()) return std::nullopt;
        const Counted row = rows.back();
        rows.pop_back();
        return row;
    });
    std::vector<std::string> warnings;
    const TempFile saved(bytes_of(release(std::move(data)), Format::kff, &warnings));
    EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("4294967295")));
    EXPECT_EQ(bytes_of(read_result(saved.path()), Format::dump), "AAA\t5000000000\nACG\t4\n");
}

TEST_F(Pipeline, ComparesInParallelAsInOneMerge) {
    std::mt19937_64 random(2);
    const std::string shared = random_bases(random, 40000);
    const TempFile first(to_fasta({shared, shared, random_bases(random, 20000)}));
    const TempFile second(to_fasta({shared, random_bases(random, 30000)}));
    options = {.mode = Mode::exact, .resources = with_threads(3)};
    const std::vector<Dataset> datasets{{"a", {first.path()}}, {"b", {second.path()}}};
    const Comparison parallel = compare(datasets, options);
    OutputFile table("/dev/null");
    EXPECT_EQ(parallel.bray_curtis_relative, compare(datasets, options, &table).bray_curtis_relative);
    EXPECT_DOUBLE_EQ(parallel.jaccard[0][1], 1 - 39970.0 / (39970 + 19970 + 29970));
}

}  // namespace
}  // namespace spriss::test
