#include <array>
#include <cmath>

#include <fmt/format.h>

#include "host/count/recount.hpp"
#include "host/datasets/dataset_group.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/results/join.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Finds one dataset's candidates. They are verified only later, together with those of the other dataset.
Approximation prepare(DatasetGroup& group, std::size_t index) {
    Approximation side =
        group.approximate(index, group.options().mode == Mode::sampled ? LaterPass::no : LaterPass::yes);
    if (!side.reads)
        side.summary.notes.insert(side.summary.notes.end(), group.notes.begin(), group.notes.end());
    return side;
}

// Every k-mer of either side, with the stored count of the first in `count` and of the second in `extra`.
std::unique_ptr<RowSpool> unite(const std::array<Approximation, 2>& sides, Workspace& workspace) {
    auto united = std::make_unique<RowSpool>(workspace.pages, sides[0].summary.k, /*keeps_extra=*/true);
    const Join join({JoinInput::of_rows(sides[0].data, sides[0].least),
                     JoinInput::of_rows(sides[1].data, sides[1].least)},
                    workspace);
    workspace.workers.for_each(join.ranges(), [&](std::size_t range) {
        RowSpool::Writer writer(*united);
        join.each_kmer(range, [&](KmerView kmer, std::span<const Holder> holders) {
            std::array<std::uint64_t, 2> counts{};
            for (const Holder& holder : holders) counts[holder.input] = holder.count;
            writer.add({kmer, counts[0], counts[1]});
        });
        writer.flush();
    });
    united->seal();
    return united;
}

// A k-mer that a saved result lacks is taken as absent. This throws unless the result's threshold is so low
// that such a k-mer is surely rho times rarer there than any frequent k-mer of the other dataset.
void check_saved_depth(Approximation& side, const Approximation& other, double rho, const std::string& path) {
    const Summary& saved = side.data.summary;
    if (side.reads || saved.min_count == 1 || saved.dataset.kmers == 0) return;
    const double hidden = static_cast<double>(saved.min_count - 1) / static_cast<double>(saved.dataset.kmers);
    if (rho * hidden * static_cast<double>(other.summary.dataset.kmers) >
        static_cast<double>(other.summary.min_count)) {
        throw Error(fmt::format(
            "{}: its threshold is too high: saved results alone cannot be verified unless they were counted "
            "down to theta/rho. Give the reads, or --theta {:.3g} or more, or --no-verify",
            path, 1.01 * rho * hidden));
    }
    side.summary.notes.push_back(fmt::format(
        "{} holds no count below {}, so lower frequencies in it are shown as 0.", path, saved.min_count));
}

// The k-mer of a `Difference` is right only if `as_kmer`.
std::vector<Summary> find_differences(const Dataset& first, const Dataset& second, double rho,
                                      const Options& options, bool as_kmer,
                                      const std::function<void(KmerView, const Difference&)>& visit) {
    if (rho <= 1 || !std::isfinite(rho))
        throw UsageError(fmt::format("--rho {} is out of range: above 1", rho));
    const std::vector<Dataset> datasets{first, second};
    DatasetGroup group(datasets, options);
    if (as_kmer) require_short(group.options().k.value_or(kDefaultK), "diff_text");
    std::array<Approximation, 2> sides{prepare(group, 0), prepare(group, 1)};
    const bool verified = options.mode != Mode::sampled;
    const unsigned k = sides[0].summary.k;
    std::unique_ptr<RowSpool> rows = unite(sides, group.workspace());
    for (std::size_t i = 0; verified && i < 2; ++i)
        check_saved_depth(sides[i], sides[1 - i], rho, datasets[i].files[0]);
    for (std::size_t i = 0; verified && i < 2; ++i) {
        rows = recount(*rows, k, 0, group.workspace(),
                       std::bind_front(&Approximation::tally, &sides[i], std::ref(group.context())),
                       [i](Counted row, std::uint64_t count) {
                           (i == 0 ? row.count : row.extra) = count;
                           return row;
                       });
    }

    std::vector<Summary> summaries{sides[0].summary, sides[1].summary};
    summaries[0].warnings = group.warnings(summaries);
    if (!verified) {
        summaries[0].warnings.emplace_back(
            "--no-verify (mode 'sampled') uses the paper's rule, and many of its rows may be false: most of "
            "them, if the datasets are alike.");
    }
    std::array<double, 2> positions{};
    for (std::size_t i = 0; i < 2; ++i) {
        summaries[i].reported = 0;
        positions[i] = summaries[i].dataset.kmers == 0 ? 1 : sides[i].data.positions();
    }
    for (RowSpool::Cursor cursor(*rows); !cursor.done(); cursor.next()) {
        group.workspace().check_cancelled();
        const std::array<std::uint64_t, 2> counts{cursor.row().count, cursor.row().extra};
        for (unsigned i = 0; i < 2; ++i) {
            // Cross-multiplied, so that a ratio of exactly rho is not lost to rounding.
            const long double here = static_cast<long double>(counts[i]) * positions[1 - i];
            const long double there = static_cast<long double>(counts[1 - i]) * positions[i];
            if (counts[i] < (verified ? summaries[i].min_count : 1) || here < rho * there) continue;
            ++summaries[i].reported;
            visit(cursor.row().kmer,
                  {to_kmer(cursor.row().kmer), k, i + 1, static_cast<double>(counts[0]) / positions[0],
                   static_cast<double>(counts[1]) / positions[1]});
        }
    }
    return summaries;
}

}  // namespace

std::vector<Summary> diff(const Dataset& first, const Dataset& second, double rho, const Options& options,
                          const std::function<void(const Difference&)>& visit) {
    return find_differences(first, second, rho, options, true,
                            [&](KmerView, const Difference& row) { visit(row); });
}

std::vector<Summary> diff_text(const Dataset& first, const Dataset& second, double rho,
                               const Options& options,
                               const std::function<void(const TextDifference&)>& visit) {
    return find_differences(first, second, rho, options, false, [&](KmerView kmer, const Difference& row) {
        visit({text_of(kmer, row.k), row.dataset, row.frequency_1, row.frequency_2});
    });
}

}  // namespace spriss
