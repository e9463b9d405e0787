// One suite for every engine: the CPU on each vector target, and CUDA on a GPU or on the stand-in.
#include <algorithm>
#include <set>

#include <gtest/gtest.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/cpu/dense_counts.hpp"
#include "host/device/synthetic.hpp"
#include "host/kmers/hash_sample.hpp"
#include "host/kmers/philox.hpp"
#include "host/system/vector_target.hpp"
#include "kernels/cuda_engine.hpp"
#include "support/repeated.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

#ifdef SPRISS_SANITIZED
constexpr bool kSanitized = true;
#else
constexpr bool kSanitized = false;
#endif

struct Subject {
    std::string name;
    std::string vector_target;       // for the CPU
    std::uint64_t device_bytes = 0;  // for CUDA
    bool tight = false;
};

std::ostream& operator<<(std::ostream& out, const Subject& subject) { return out << subject.name; }

std::vector<Subject> subjects() {
    std::vector<Subject> all{{"cpu_tight", "", 0, true},
                             {"cuda_128K", "", 128 * kKiB, true},
                             {"cuda_1M", "", kMiB},
                             {"cuda_whole", "", ~std::uint64_t{0}}};
    for (const std::string& target : vector_targets()) all.push_back({"cpu_" + target, target});
    return all;
}

class EngineTest : public testing::TestWithParam<Subject> {
protected:
    void SetUp() override {
        use_vector_target(GetParam().vector_target);
        engine = make_cpu_engine(workspace);
        if (GetParam().device_bytes == 0) return;
        if (const std::string cause = error_of(cuda_device_count); !cause.empty())
            GTEST_SKIP() << "needs a GPU: " << cause;
        engine = make_cuda_engine(cuda_device_count() - 1, workspace, GetParam().device_bytes);
    }
    void TearDown() override { use_vector_target(""); }

    Counts count(PackedReads& reads, KmerShape shape, const Selection& selection = {}) {
        RowSpool rows(workspace.pages, shape.k);
        const std::uint64_t kmers = reads.expected_kmers();
        EXPECT_EQ(engine->count(reads, shape, selection, false, rows).kmers, kmers);
        return to_counts(rows, shape.k);
    }

    void expect_naive(const Reads& reads, KmerShape shape, std::uint64_t min_count = 1) {
        const Counts found = count(*pack_reads(reads, shape.k, workspace), shape, {.min_count = min_count});
        EXPECT_TRUE(found == naive_count(reads, shape, min_count))
            << "k = " << shape.k << ", at least " << min_count;
    }

    std::mt19937_64 random{20};
    Workspace workspace{with_threads(3), GetParam().tight ? tight_budget(3) : Budget::of(with_threads(3))};
    std::unique_ptr<Engine> engine;
};

TEST_P(EngineTest, EqualsNaiveCountAtEveryK) {
    // Sanitizers are slow, so under them one subject of each engine tries every k. The rest try those at
    // which the code changes.
    const std::set<unsigned> edges{1, 10, 11, 13, 14, 31, 32, 33, 64, 65, 160, 161, 256};
    const bool every_k = !kSanitized || GetParam().tight;
    for (unsigned k = 1; k <= detail::kMaxK; ++k) {
        if (!every_k && !edges.contains(k)) continue;
        expect_naive(awkward_reads(random, k <= 64 ? 40 : 12, k), {k, true});
        expect_naive(awkward_reads(random, k <= 64 ? 60 : 30, k), {k, random() % 2 == 0}, 2 + random() % 4);
    }
}

// Each k-mer here reaches the threshold within a single run, which the minimizer filter must allow for.
TEST_P(EngineTest, KeepsKmersThatRepeatInsideOneRead) {
    for (const unsigned k : {13U, 21U, 31U, 32U, 50U, 65U, 151U, 256U}) {
        for (std::size_t period = 1; period < 7; ++period) {
            const std::string unit = random_bases(random, period);
            std::string read = random_bases(random, random() % 70);
            for (std::size_t length = 0; length < k + 2 * period; length += period) read += unit;
            expect_naive({read}, {k, true}, 3);
        }
        const std::string hairpin = "GATTACAGGCATCGGATACCTTAGCAATCGCGATTGCTAAGGTATCCGATGCCTGTAATC";
        expect_naive({hairpin, hairpin}, {k, true}, 4);
    }
}

// Each repeat has a copy with one change and a reverse-complemented copy, so that near-equal super-k-mers
// meet. The thresholds fall among the counts.
TEST_P(EngineTest, CountsTandemRepeatsOfEveryPeriod) {
    for (const unsigned k : {12U, 21U, 31U, 32U, 64U, 101U}) {
        Reads reads;
        for (std::size_t period = 1; period <= 40; ++period) {
            std::string read = random_bases(random, period);
            while (read.size() < k + 5 * period + 60) read += read[read.size() - period];
            reads.push_back(random_bases(random, 20) + read + random_bases(random, 20));
            reads.push_back(naive_kmers(read, {static_cast<unsigned>(read.size()), true}).at(0));
            read[random() % read.size()] = 'C';
            reads.push_back(read);
        }
        for (const std::uint64_t min_count : {1U, 20U, 60U})
            expect_naive(reads, {k, min_count != 20}, min_count);
        expect_naive(reads, {k, true}, 20);
    }
}

// Among thousands of rare ones, so that a sieve has something to drop, each of these k-mers reaches the
// threshold only with all its copies: in a tandem repeat, on both strands of a hairpin, or in many reads.
TEST_P(EngineTest, KeepsEachKmerThatJustReachesTheThreshold) {
    const unsigned k = 31;
    const std::size_t min_count = 6;
    Reads reads{random_bases(random, 30'000)};
    for (std::size_t i = 0; i < 100; ++i) {
        const std::size_t period = 1 + i % 3;
        std::string repeat = random_bases(random, period);
        while (repeat.size() < k + (min_count - 1) * period) repeat += repeat[repeat.size() - period];
        if (i < 3) reads.push_back(repeat);
        std::string hairpin = random_bases(random, 18);
        for (std::size_t j = 18; j-- > 0;) hairpin += "TGCA"[base_code(hairpin[j])];
        reads.insert(reads.end(), min_count / 2, hairpin);
        reads.insert(reads.end(), min_count, random_bases(random, k));
    }
    expect_naive(reads, {k, true}, min_count);
}

TEST_P(EngineTest, CountsReadsThatExceedItsMemory) {
    const Reads reads = awkward_reads(random, 3000);
    expect_naive(reads, {31, true}, 5);
    expect_naive(reads, {45, true});
    for (const unsigned k : {151U, 200U}) expect_naive(awkward_reads(random, 400, k), {k, true}, 2);
}

// Enough positions that the CPU takes an array for them, and counts that carry out of its bytes.
TEST_P(EngineTest, CountsAndTalliesManyShortKmers) {
    if (GetParam().device_bytes != 0 || GetParam().tight) GTEST_SKIP() << "this engine has no such path";
    const Reads batch = awkward_reads(random, 500);
    const std::size_t times = 300;
    for (const KmerShape shape : {KmerShape{11, true}, KmerShape{11, false}}) {
        Repeated reads(batch, shape.k, workspace.workers, 0, times);
        ASSERT_TRUE(DenseCounts::suits(shape.k, reads.expected_kmers(), workspace.budget));
        Counts expected = naive_count(batch, shape);
        KmerList candidates(shape.k);
        std::vector<std::uint64_t> totals;
        for (auto& [kmer, total] : expected) {
            candidates.push_back(kmer_of_text(kmer));
            totals.push_back(total *= times);
        }
        EXPECT_TRUE(count(reads, shape) == expected);
        EXPECT_EQ(engine->tally(reads, shape, candidates, 0), totals);
    }
}

// A GPU counts these in an array, which a small one reads back in several steps.
TEST_P(EngineTest, SelectsShortKmersAndGivesTheirHistogram) {
    Reads reads = awkward_reads(random, 1000);
    reads.emplace_back(11'000, 'T');
    for (const unsigned k : {2U, 6U, 7U, 8U}) {
        if (GetParam().device_bytes == 128 * kKiB) engine = make_cuda_engine(0, workspace, 400 * kKiB);
        Histogram expected;
        for (const auto& entry : naive_count(reads, {k, true})) ++expected[entry.second];
        RowSpool rows(workspace.pages, k);
        EXPECT_EQ(engine->count(*pack_reads(reads, k, workspace), {k, true}, {.min_count = 4}, true, rows)
                      .histogram,
                  expected);
        EXPECT_TRUE(to_counts(rows, k) == naive_count(reads, {k, true}, 4));
    }
}

TEST_P(EngineTest, CountsOneLongRead) {
    for (const unsigned k : {25U, 256U})
        expect_naive({random_bases(random, 9000) + "N" + random_bases(random, 9000)}, {k, true});
}

TEST_P(EngineTest, CountsOneKmerThatExceedsAPass) {
    Reads reads = awkward_reads(random, 50);
    reads.insert(reads.end(), 150, std::string(400, 'G'));
    for (const unsigned k : {5U, 31U, 64U, 160U, 256U}) expect_naive(reads, {k, true}, 2);
}

// Whatever the hash, some of these cores are the minimizer of most k-mers around them.
TEST_P(EngineTest, CountsManyKmersOfOneMinimizer) {
    const std::string core = random_bases(random, 63);
    Reads reads(1500);
    for (std::string& read : reads)
        read = random_bases(random, 30) + core.substr(0, 36) + random_bases(random, 30);
    expect_naive(reads, {63, true});
}

// On a small GPU they are counted in parts, and only their totals reach the threshold.
TEST_P(EngineTest, SelectsAmongManyKmersOfOneMinimizer) {
    const std::string core = random_bases(random, 36);
    Reads reads(400);
    for (std::string& read : reads) read = random_bases(random, 30) + core + random_bases(random, 30);
    for (std::size_t i = 0; i < 800; ++i) reads.push_back(reads[random() % 400].substr(random() % 10));
    expect_naive(reads, {63, true}, 3);
}

TEST_P(EngineTest, TakesNoKeys) {
    expect_naive({}, {31, true});
    Repeated too_short({"ACGT", "", std::string(50, 'N')}, 31, workspace.workers);
    EXPECT_TRUE(count(too_short, {31, true}).empty());
    EXPECT_EQ(engine->tally(too_short, {31, true}, poly_a(31), 0), std::vector<std::uint64_t>{0});
    EXPECT_TRUE(engine->tally(too_short, {31, true}, KmerList(31), 0).empty());
}

TEST_P(EngineTest, AppliesChancesAsTheHostDoes) {
    const Selection selection{
        .min_count = 2, .chances = {1U << 29, 1U << 30, 1U << 31, 3U << 30}, .seed = 0xfeedfacecafebeef};
    for (const unsigned k : {9U, 31U, 40U, 100U}) {
        const Reads reads = awkward_reads(random, 300, k);
        Counts expected = naive_count(reads, {k, true}, 2);
        const std::size_t rejected = std::erase_if(expected, [&](const auto& entry) {
            detail::PhiloxBlock block{};
            for (std::size_t start = 0, end = (k - 1) % 64 + 1; end <= k;
                 start = std::exchange(end, end + 64)) {
                const Kmer part = parse_kmer(entry.first.substr(start, end - start));
                if (end < k && part == Kmer{}) continue;
                block = HostPhilox::generate({part.low ^ block.low, part.high ^ block.high}, selection.seed);
            }
            const auto uniform = static_cast<std::uint32_t>(block.low);
            return entry.second < 6 && uniform >= selection.chances[entry.second - 2];
        });
        EXPECT_GT(rejected, 20U);
        EXPECT_TRUE(count(*pack_reads(reads, k, workspace), {k, true}, selection) == expected);
    }
}

TEST_P(EngineTest, DropsLowComplexityAsTheRuleSays) {
    for (unsigned k = 1; k <= detail::kMaxK; k += k < 66 ? 1 : 19) {
        Reads reads = awkward_reads(random, 10, k);
        for (std::size_t period = 1; period <= 4; ++period) {
            std::string& read = reads.emplace_back(random_bases(random, period));
            while (read.size() < 300)
                read += random() % 8 == 0 ? random_bases(random, 1)[0] : read[read.size() - period];
        }
        Counts expected = naive_count(reads, {k, true});
        const std::size_t dropped = std::erase_if(expected, [k](const auto& entry) {
            for (unsigned period = 1; period <= std::min(3U, k / 2); ++period) {
                unsigned same = 0;
                for (unsigned i = period; i < k; ++i)
                    same += entry.first[i] == entry.first[i - period] ? 1U : 0U;
                if (4 * same >= 3 * (k - period)) return true;
            }
            return false;
        });
        EXPECT_EQ(dropped > 0, k > 1);
        EXPECT_TRUE(count(*pack_reads(reads, k, workspace), {k, true}, {.screened_k = k}) == expected) << k;
    }
}

TEST_P(EngineTest, HistogramCoversUnselectedKmers) {
    Reads reads = awkward_reads(random, 200);
    reads.emplace_back(11000, 'C');
    std::string alternating;
    while (alternating.size() < 20021) alternating += "AG";
    reads.push_back(alternating.substr(0, 20021));  // counts on either side of the array's end
    Histogram expected;
    for (const auto& entry : naive_count(reads, {21, true})) ++expected[entry.second];
    ASSERT_GT(std::distance(expected.upper_bound(10000), expected.end()), 1);
    if (GetParam().device_bytes == 128 * kKiB)
        engine = make_cuda_engine(0, workspace, 256 * kKiB);  // the histogram takes 80 KB
    RowSpool rows(workspace.pages, 21);
    EXPECT_EQ(
        engine->count(*pack_reads(reads, 21, workspace), {21, true}, {.min_count = 9}, true, rows).histogram,
        expected);
    EXPECT_TRUE(to_counts(rows, 21) == naive_count(reads, {21, true}, 9));
}

TEST_P(EngineTest, TalliesOccurrencesAndBags) {
    for (const unsigned k :
         {1U, 6U, 12U, 15U, 18U, 21U, 28U, 29U, 30U, 31U, 32U, 33U, 47U, 64U, 65U, 129U, 160U, 162U, 256U}) {
        const KmerShape shape{k, k != 12 && k != 30 && k != 47 && k != 129};
        const unsigned gap = k % 3 == 0 ? 3 : 50;  // candidates overlap in short chains, or in long ones
        const Reads reads = awkward_reads(random, k <= 64 ? 400 : 100, k);
        const std::uint32_t bags = 70;
        std::map<std::string, std::set<std::size_t>> holders;
        for (std::size_t i = 0; i < reads.size(); ++i) {
            for (const std::string& kmer : naive_kmers(reads[i], shape)) holders[kmer].insert(i % bags);
        }
        Counts counts = naive_count(reads, shape);
        for (const std::string& absent : naive_kmers(random_bases(random, k + 70), shape))
            counts[absent] += 0;
        KmerList candidates(shape.k);
        std::vector<std::uint64_t> occurrences;
        std::vector<std::uint64_t> held;
        for (const auto& [kmer, count] : counts) {
            if (random() % gap == 0) continue;
            candidates.push_back(kmer_of_text(kmer));
            occurrences.push_back(3 * count);
            held.push_back(holders[kmer].size());
        }
        Repeated plain(reads, k, workspace.workers, 0, 3);
        Repeated bagged(reads, k, workspace.workers, bags, 2);
        EXPECT_EQ(engine->tally(plain, shape, candidates, 0), occurrences) << "k = " << k;
        EXPECT_EQ(engine->tally(bagged, shape, candidates, bags), held) << "k = " << k;
    }
}

// Many of the sequences share a core, whose anchors then have too many places to be followed.
TEST_P(EngineTest, TalliesKmersInTheOrderOfTheirSequences) {
    for (const KmerShape shape : {KmerShape{21, true}, {31, true}, {31, false}, {70, true}}) {
        Reads sequences = awkward_reads(random, 20, shape.k);
        const std::string core = random_bases(random, shape.k - 5);
        for (int i = 0; i < 40; ++i)
            sequences.push_back(random_bases(random, 30) + core + random_bases(random, 30));
        Reads reads = awkward_reads(random, 20, shape.k);
        for (const std::string& sequence : sequences) {
            reads.push_back(sequence.substr(std::min(sequence.size(), random() % 20)));
            reads.push_back(reverse_complement_text(sequence));
        }
        Counts counts = naive_count(reads, shape);
        KmerList candidates(shape.k);
        candidates.follows_sequences = true;
        std::vector<std::uint64_t> expected;
        std::set<std::string> listed;
        for (const std::string& sequence : sequences) {
            for (const std::string& kmer : naive_kmers(sequence, shape)) {
                if (!listed.insert(kmer).second) continue;
                candidates.push_back(kmer_of_text(kmer));
                expected.push_back(counts[kmer]);
            }
        }
        EXPECT_EQ(engine->tally(*pack_reads(reads, shape.k, workspace), shape, candidates, 0), expected)
            << shape.k;
    }
}

// The first table holds every k-mer, and the second has to shrink its sample.
TEST_P(EngineTest, SamplesKmersByHash) {
    for (const unsigned k : {7U, 15U, 16U, 17U, 21U, 32U, 33U, 48U, 65U, 161U, 256U}) {
        const Reads reads = awkward_reads(random, k <= 64 ? 200 : 60, k);
        const Counts counts = naive_count(reads, {k, true});
        for (const unsigned slot_bits : {10U, 2U}) {
            HashSample sample(slot_bits);
            engine->sample(*pack_reads(reads, k, workspace), k, sample);
            Histogram expected;
            for (const auto& [text, count] : counts) {
                const auto hash = kmer_of_text(text).view().apply(
                    [k](auto word) { return detail::sampling_hash(word, k); });
                if (hash * sample.one_in() >> 32 == 0) ++expected[count];
            }
            EXPECT_EQ(sample.one_in() > 1, slot_bits == 2) << k;
            EXPECT_EQ(sample.histograms(1)[0], expected) << k;
        }
    }
}

// Minutes under a sanitizer or on the stand-in, so CTest runs it by name, where it is quick.
TEST_P(EngineTest, DISABLED_CountsPast32Bits) {
    const std::size_t times = 8200;
    Repeated reads({std::string((1 << 19) + 3, 'G')}, 4, workspace.workers, 0, times);
    EXPECT_EQ(count(reads, {4, true}), (Counts{{"CCCC", times << 19}}));
}

// The paper's largest sample, in what an 8 GB GPU has free. It is for a real GPU: the stand-in is too
// slow.
TEST_P(EngineTest, DISABLED_CountsThePapersSample) {
    if (GetParam().device_bytes != 0) engine = make_cuda_engine(0, workspace, 6'750'000'000);
    const Reads batch = synthetic_reads(20'000, 100'000);
    const std::size_t times = 2000;
    Repeated reads(batch, 31, workspace.workers, 0, times);
    ASSERT_GT(reads.expected_kmers(), 2'600'000'000U);
    Counts expected = naive_count(batch, {31, true}, 10);
    for (auto& entry : expected) entry.second *= times;
    EXPECT_TRUE(count(reads, {31, true}, {.min_count = 10 * times}) == expected);
}

INSTANTIATE_TEST_SUITE_P(On, EngineTest, testing::ValuesIn(subjects()), testing::PrintToStringParamName());

}  // namespace
}  // namespace spriss::test
