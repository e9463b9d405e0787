#include "host/contigs/contigs.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "host/contigs/room.hpp"
#include "host/contigs/walks.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

std::uint64_t occurrences(const KmerGraph& graph, std::span<const Step> steps) {
    std::uint64_t sum = 0;
    for (const Step step : steps) sum += graph.count(step);
    return sum;
}

Contig spell(const KmerGraph& graph, const Walk& walk, std::span<const Step> walked) {
    std::vector<Step> steps(walked.begin(), walked.end());
    for (auto step = walked.rbegin(); walk.shape == Walk::Shape::folded && step != walked.rend(); ++step) {
        const bool is_end = step == walked.rbegin() || step + 1 == walked.rend();
        if (!is_end || graph.mirror(*step) != *step) steps.push_back(graph.mirror(*step));
    }
    // Without strands, odd steps are a walk backwards.
    if (!graph.shape().canonical && steps[0] % 2 != 0) {
        std::ranges::reverse(steps);
        for (Step& step : steps) step ^= 1;
    }
    Contig contig{.circular = walk.shape != Walk::Shape::line};
    contig.counts.reserve(steps.size());
    for (const Step step : steps) {
        contig.sequence += graph.first_base(step);
        contig.counts.push_back(graph.count(step));
    }
    if (!contig.circular) contig.sequence += graph.text(steps.back()).substr(1);
    contig.count = real(occurrences(graph, steps)) / real(steps.size());
    return contig;
}

void rotate_counts(Contig& contig, std::size_t by) {
    std::ranges::rotate(contig.counts,
                        contig.counts.begin() + static_cast<std::ptrdiff_t>(by % contig.counts.size()));
}

// Where a circle must begin to sort first. Two candidate starts are compared base by base. At the first
// difference the greater is ruled out, and so is every start within the stretch that matched, since each of
// those would lose to its counterpart in the same way. That makes the search linear.
std::size_t least_rotation(std::string_view circle) {
    std::array<std::size_t, 2> starts{0, 1};
    for (std::size_t same = 0; std::max({starts[0], starts[1], same}) < circle.size();) {
        const char first = circle[(starts[0] + same) % circle.size()];
        const char second = circle[(starts[1] + same) % circle.size()];
        ++same;
        if (first == second) continue;
        starts[first > second ? 0 : 1] += std::exchange(same, 0);
        if (starts[0] == starts[1]) ++starts[1];
    }
    return std::min(starts[0], starts[1]);
}

// A circle begins where it sorts first, so that it does not depend on the sample.
void rotate_to_least(Contig& contig) {
    if (!contig.circular) return;
    const std::size_t start = least_rotation(contig.sequence);
    std::ranges::rotate(contig.sequence, contig.sequence.begin() + static_cast<std::ptrdiff_t>(start));
    rotate_counts(contig, start);
}

Contig other_strand(Contig contig, unsigned k) {
    contig.sequence = reverse_complement_text(contig.sequence);
    std::ranges::reverse(contig.counts);
    if (contig.circular) rotate_counts(contig, k - 1);
    rotate_to_least(contig);
    return contig;
}

// The strand is that of the known sequence, or else the one that sorts first.
void orient_and_name(Contig& contig, KmerShape shape, const KnownSequences& known) {
    rotate_to_least(contig);
    if (shape.canonical) {
        if (Contig other = other_strand(contig, shape.k); other.sequence < contig.sequence)
            contig = std::move(other);
    }
    const std::optional<KnownSequences::Found> found = known.find(contig, !shape.canonical);
    if (!found) return;
    if (found->reversed && shape.canonical) contig = other_strand(contig, shape.k);
    contig.known = found->name;
}

}  // namespace

Assembly assemble_rows(const ResultData& data, const KnownSequences& known, Workspace& workspace,
                       std::uint64_t held) {
    constexpr std::uint64_t kMostKmers = 1 << 30;  // steps have 32 bits
    const std::uint64_t size = data.rows->size();
    const KmerShape shape{data.summary.k, data.summary.canonical};
    if (size > kMostKmers) throw Error("assemble takes at most 2^30 k-mers. Raise the threshold");
    require_room_for_graph(data, held, workspace.budget);
    Stopwatch stopwatch;
    const std::unique_ptr<KmerGraph> graph = KmerGraph::of(data);
    const Walks walks = walk_graph(*graph, workspace);

    Assembly assembly{data.summary};
    std::uint64_t positions = data.summary.dataset.kmers;
    if (positions == 0 && size > 0) {
        positions = occurrences(*graph, walks.steps);
        assembly.summary.warnings.emplace_back(
            "the saved result does not say how many k-mers its dataset has, so shares are of those that it "
            "holds.");
    }
    std::vector<const Walk*> kept;
    std::uint64_t errors = 0;
    for (const Walk& walk : walks.walks) {
        if (walk.is_error) errors += occurrences(*graph, walks.of(walk));
        if (!walk.is_error) kept.push_back(&walk);
    }
    assembly.passed_over = errors == 0 ? 0 : real(errors) / real(positions);
    require_room_for_contigs(data, kept.size(), held, workspace.budget);

    constexpr std::size_t kTaskContigs = 64;
    assembly.contigs.resize(kept.size());
    workspace.workers.for_each(divide_up(kept.size(), kTaskContigs), [&](std::size_t task) {
        workspace.check_cancelled();
        for (std::size_t i = task * kTaskContigs; i < std::min(kept.size(), (task + 1) * kTaskContigs); ++i) {
            Contig& contig = assembly.contigs[i] = spell(*graph, *kept[i], walks.of(*kept[i]));
            contig.share = real(occurrences(*graph, walks.of(*kept[i]))) / real(positions);
            orient_and_name(contig, shape, known);
        }
    });
    std::ranges::sort(assembly.contigs, [](const Contig& one, const Contig& other) {
        return std::tie(other.share, one.sequence, one.circular) <
               std::tie(one.share, other.sequence, other.circular);
    });
    for (std::size_t i = 0; i < kept.size(); ++i) assembly.contigs[i].name = fmt::format("contig_{}", i + 1);
    assembly.summary.seconds.emplace_back("assemble", stopwatch.lap());
    return assembly;
}

}  // namespace spriss
