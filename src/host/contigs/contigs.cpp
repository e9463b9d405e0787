#include "host/contigs/contigs.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "host/contigs/errors.hpp"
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
    // If k-mers are not canonical, odd steps mean that the walk ran backwards, so it is reversed.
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

// A circular contig is rotated to its lexicographically least form, so that its start does not depend on the
// sample.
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

// Puts a contig on its lexicographically smaller strand, if k-mers are canonical.
void orient(Contig& contig, KmerShape shape) {
    rotate_to_least(contig);
    if (!shape.canonical) return;
    if (Contig other = other_strand(contig, shape.k); other.sequence < contig.sequence)
        contig = std::move(other);
}

// A contig that gets a name is also put on the strand of the known sequence, if k-mers are canonical.
void name_contigs(std::span<Contig> contigs, KmerShape shape, const KnownSequences& known, std::uint64_t room,
                  Workspace& workspace) {
    std::vector<KnownSequences::Found> found = known.find(contigs, !shape.canonical, room, workspace);
    for (std::size_t i = 0; i < contigs.size(); ++i) {
        if (found[i].reversed && shape.canonical) contigs[i] = other_strand(std::move(contigs[i]), shape.k);
        contigs[i].known = std::move(found[i].name);
    }
}

// The graph is local to this function, so its memory is free again before the contigs are named.
Assembly spell_walks(const ResultData& data, const AssemblyRules& rules, Workspace& workspace) {
    const std::unique_ptr<KmerGraph> graph = KmerGraph::of(data);
    Walks walks = walk_graph(*graph, workspace);
    mark_errors(*graph, walks, workspace);

    Assembly assembly{data.summary};
    std::uint64_t positions = data.summary.dataset.kmers;
    if (positions == 0 && graph->size() > 0) {
        positions = occurrences(*graph, walks.steps);
        assembly.summary.warnings.emplace_back(
            "the saved result does not say how many k-mers its dataset has, so shares are of those that it "
            "holds.");
    }
    std::vector<const Walk*> kept;
    std::uint64_t errors = 0;
    for (const Walk& walk : walks.walks) {
        if (walk.is_error) assembly.error_kmers += walk.size;
        if (walk.is_error && !rules.keeps_errors) {
            errors += occurrences(*graph, walks.of(walk));
            ++assembly.dropped_contigs;
        } else {
            kept.push_back(&walk);
        }
    }
    assembly.passed_over = errors == 0 ? 0 : real(errors) / real(positions);
    require_room_for_contigs(data, kept.size(), rules.held, workspace.budget);

    constexpr std::size_t kTaskContigs = 64;
    assembly.contigs.resize(kept.size());
    workspace.workers.for_each(divide_up(kept.size(), kTaskContigs), [&](std::size_t task) {
        workspace.check_cancelled();
        for (std::size_t i = task * kTaskContigs; i < std::min(kept.size(), (task + 1) * kTaskContigs); ++i) {
            Contig& contig = assembly.contigs[i] = spell(*graph, *kept[i], walks.of(*kept[i]));
            contig.share = real(occurrences(*graph, walks.of(*kept[i]))) / real(positions);
            orient(contig, graph->shape());
        }
    });
    return assembly;
}

}  // namespace

Assembly assemble_rows(const ResultData& data, const KnownSequences& known, const AssemblyRules& rules,
                       Workspace& workspace) {
    constexpr std::uint64_t kMostKmers = 1 << 30;  // steps have 32 bits
    if (data.rows->size() > kMostKmers)
        throw Error("assemble takes at most 2^30 k-mers. Raise the threshold");
    require_room_for_graph(data, rules.held, workspace.budget);
    Stopwatch stopwatch;
    Assembly assembly = spell_walks(data, rules, workspace);
    std::vector<Contig>& contigs = assembly.contigs;
    name_contigs(contigs, data.shape(), known,
                 room_beside_contigs(data, contigs.size(), rules.held, workspace.budget), workspace);
    std::ranges::sort(contigs, [](const Contig& one, const Contig& other) {
        return std::tie(other.share, one.sequence, one.circular) <
               std::tie(one.share, other.sequence, other.circular);
    });
    for (std::size_t i = 0; i < contigs.size(); ++i) contigs[i].name = fmt::format("contig_{}", i + 1);
    assembly.summary.seconds.emplace_back("assemble", stopwatch.lap());
    return assembly;
}

}  // namespace spriss
