// Random chains of combine, beside the same chains on the whole datasets' counts, done with maps of strings.
#include <algorithm>
#include <deque>
#include <numeric>

#include <gmock/gmock.h>

#include "spriss/spriss.hpp"
#include "support/properties.hpp"
#include "support/results.hpp"

namespace spriss::test {
namespace {

constexpr unsigned kChainK = 6;

// A saved result, and what the test knows of its past.
struct Link {
    std::string path;
    Counts ideal;  // had no count been sampled, and no k-mer been left out at any step
    bool estimated = false;
    bool verified = false;
    bool selected = false;
    std::uint64_t threshold = 1;  // the highest at any step
};

Counts combine_naively(SetOperation operation, CountRule rule, const std::vector<const Link*>& inputs) {
    std::map<std::string, std::vector<std::uint64_t>> found;
    for (const Link* input : inputs) {
        for (const auto& [kmer, count] : input->ideal) found[kmer].push_back(count);
    }
    Counts combined;
    for (const auto& [kmer, counts] : found) {
        if (operation == SetOperation::intersect && counts.size() < inputs.size()) continue;
        if (operation == SetOperation::subtract && (counts.size() > 1 || !inputs[0]->ideal.contains(kmer)))
            continue;
        const std::map<CountRule, std::uint64_t> by_rule{
            {CountRule::sum, std::reduce(counts.begin(), counts.end())},
            {CountRule::min, std::ranges::min(counts)},
            {CountRule::max, std::ranges::max(counts)},
            {CountRule::first, counts[0]}};
        combined[kmer] = by_rule.at(rule);
    }
    return combined;
}

class Chains : public testing::Test {
protected:
    // The first three results are whole.
    Chains() {
        Random random(1);
        const std::string genome = random_bases(random, 400);
        std::vector<Reads> datasets(3, Reads(1500));
        for (Reads& reads : datasets) {
            const std::size_t first = random() % 150;
            for (std::string& read : reads) read = genome.substr(first + random() % (1 + random() % 200), 40);
            counted.push_back(save_count(reads, {.mode = Mode::exact}));
        }
        for (const Reads& reads : datasets) {
            counted.push_back(save_count(reads, {.mode = Mode::exact, .min_count = 5 + random() % 200}));
            counted.push_back(save_count(reads, {.mode = Mode::exact, .min_count = 20}));
        }
        counted.push_back(save_count(datasets[0], {.mode = Mode::sampled, .min_count = 300}));
        counted.push_back(save_count(datasets[1], {.mode = Mode::verified, .min_count = 300}));
        counted.push_back(save_count(datasets[2], {.mode = Mode::exact, .min_count = 1, .top = 50}));
    }

    std::string save(const Result& result) {
        return files.emplace_back(bytes_of(result, Format::kff)).path();
    }

    Link save_count(const Reads& reads, Options options) {
        options.k = kChainK;
        const Result result = count({TempFile(to_fasta(reads)).path()}, options);
        EXPECT_EQ(result.summary().mode, options.mode);
        return {save(result),
                naive_count(reads, {kChainK, true}),
                options.mode == Mode::sampled,
                options.mode == Mode::verified,
                options.top.has_value(),
                options.min_count.value_or(1)};
    }

    // Combines some of the links, and adds the result to them. Returns its warnings.
    std::vector<std::string> extend(std::vector<Link>& links, bool may_trim, Random& random) {
        std::vector<const Link*> inputs;
        inputs.reserve(links.size());
        for (const Link& link : links) inputs.push_back(&link);
        std::shuffle(inputs.begin(), inputs.end(), random);
        inputs.resize(1 + random() % 3);
        if (random() % 2 == 0 && std::ranges::count(inputs, &links.back()) == 0)
            inputs[random() % inputs.size()] = &links.back();

        const auto operation = static_cast<SetOperation>(random() % 3);
        const auto rule = static_cast<CountRule>(random() % 4);
        const std::uint64_t min_count = may_trim && random() % 3 == 0 ? 1 + random() % 400 : 1;
        Link link{.ideal = combine_naively(operation, rule, inputs), .threshold = min_count};
        std::vector<std::string> paths;
        for (const Link* input : inputs) {
            paths.push_back(input->path);
            link.estimated = link.estimated || input->estimated;
            link.verified = link.verified || input->verified;
            link.selected = link.selected || input->selected;
            link.threshold = std::max(link.threshold, input->threshold);
        }
        const Result result =
            combine(operation, paths, {.counts = rule, .min_count = min_count, .resources = with_threads(1)});
        link.path = save(result);
        links.push_back(std::move(link));
        return result.summary().warnings;
    }

    static Counts rows_of(const Result& result) {
        Counts rows;
        result.for_each_text([&](const TextRow& row) { rows[row.kmer] = row.count; });
        return rows;
    }

    std::deque<TempFile> files;
    std::vector<Link> counted;
};

TEST_F(Chains, OfWholeResultsAreRightAndRaiseNoWarning) {
    for_all_seeds([&](Random& random) {
        std::vector<Link> links(counted.begin(), counted.begin() + 3);
        for (int step = 0; step < 5; ++step) {
            EXPECT_THAT(extend(links, false, random), testing::IsEmpty());
            const Result saved = read_result(links.back().path, with_threads(1));
            EXPECT_THAT(saved.summary().warnings, testing::IsEmpty());
            EXPECT_EQ(saved.summary().mode, Mode::exact);
            EXPECT_EQ(saved.summary().min_count, 1U);
            EXPECT_TRUE(rows_of(saved) == links.back().ideal);
        }
        return !HasFailure();
    });
}

TEST_F(Chains, NeverForgetWhatTheyLack) {
    int trusted = 0;
    for_all_seeds([&](Random& random) {
        std::vector<Link> links = counted;
        for (int step = 0; step < 5; ++step) {
            extend(links, true, random);
            const Link& link = links.back();
            const Result saved = read_result(link.path, with_threads(1));
            const Summary& summary = saved.summary();
            const std::string warning = summary.warnings.empty() ? "" : summary.warnings[0];

            EXPECT_EQ(summary.mode, link.estimated  ? Mode::sampled
                                    : link.verified ? Mode::verified
                                                    : Mode::exact);
            if (summary.min_count != link.threshold) {
                EXPECT_THAT(warning,
                            testing::HasSubstr("fewer than " + std::to_string(link.threshold) + " times"));
            }
            EXPECT_EQ(warning.find("--top 50") != std::string::npos, link.selected);
            if (summary.mode != Mode::exact || !warning.empty()) continue;

            // Nothing is in doubt, so it must have every k-mer from its threshold up, with the right count.
            Counts expected = link.ideal;
            std::erase_if(expected, [&](const auto& row) { return row.second < summary.min_count; });
            EXPECT_TRUE(rows_of(saved) == expected);
            trusted += !summary.combined.empty() && link.threshold > 1 ? 1 : 0;
        }
        return !HasFailure();
    });
    EXPECT_GT(trusted, 0);
}

}  // namespace
}  // namespace spriss::test
