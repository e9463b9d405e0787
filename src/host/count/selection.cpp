#include "host/count/selection.hpp"

#include <algorithm>

#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// The least count c such that `share` of the distinct k-mers occur c times or fewer.
std::uint64_t count_at_share(const Histogram& histogram, double share) {
    std::uint64_t all = 0;
    for (const auto& [count, kmers] : histogram) all += kmers;
    std::uint64_t so_far = 0;
    for (const auto& [count, kmers] : histogram) {
        so_far += kmers;
        if (real(so_far) / real(all) >= share) return count;
    }
    return 0;
}

// Where the top rows end: all above `count` are among them, and the first `ties` at it.
struct TopEdge {
    std::uint64_t count = 0;  // 0 if there are fewer rows than were asked for
    std::uint64_t ties = 0;
};

TopEdge top_edge(const ResultData& data, std::uint64_t top, std::uint64_t max_count) {
    Histogram histogram;
    for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next()) {
        if (const std::uint64_t count = data.dataset_count(cursor.row()); count <= max_count)
            ++histogram[count];
    }
    for (auto entry = histogram.rbegin(); entry != histogram.rend(); top -= entry++->second) {
        if (entry->second >= top) return {entry->first, top};
    }
    return {};
}

// Lowers the threshold until the top rows all reach it. Samples grow as it falls, so the last try is most of
// the work. An exact count takes as long at any threshold, so it begins low.
ResultData seek_threshold(ReadSet& reads, Mode mode, std::uint64_t top, std::uint64_t max_count) {
    const std::uint64_t kmers = reads.summary().dataset.kmers;
    std::uint64_t threshold = std::min({kmers / top, max_count, mode == Mode::exact ? 64 : kmers / 100'000});
    for (Mode trying = mode == Mode::verified ? Mode::sampled : mode;;) {
        threshold = std::max<std::uint64_t>(1, threshold);
        reads.set_threshold(threshold, trying);
        ResultData data = reads.count();
        const std::uint64_t last = top_edge(data, top, max_count).count;
        if (last < threshold && threshold > 1) {
            threshold = last > 0 ? last * 4 / 5 : threshold / 5;
        } else if (data.summary.mode < mode) {
            trying = mode;
            threshold = std::min(threshold, last * 4 / 5);  // the highest estimates run high
        } else {
            return data;
        }
    }
}

Options counting_options(Options options) {
    if (!options.distinct) return options;
    options.histogram = true;
    // The histogram has the k-mers that occur once, and the rows never do.
    if (!options.theta && !options.fraction)
        options.min_count = std::max<std::uint64_t>(2, options.min_count.value_or(1));
    return options;
}

ResultData count_and_select(ReadSet& reads, const Options& options) {
    const std::uint64_t max_count = options.max_count.value_or(~std::uint64_t{0});
    ResultData data = seeks_threshold(options)
                          ? seek_threshold(reads, options.mode, options.top.value_or(1), max_count)
                          : reads.count();
    if (!has_selection(options)) return data;
    Summary& summary = data.summary;
    summary.distinct = options.distinct.value_or(0);
    summary.max_count = options.max_count.value_or(0);
    summary.top = options.top.value_or(0);
    std::uint64_t least = 0;
    if (options.distinct && data.histogram) {
        least = count_at_share(*data.histogram, *options.distinct) + 1;
        if (least > summary.min_count) {
            summary.min_count = least;
            summary.theta = real(least) / real(summary.dataset.kmers);
        }
        if (!options.histogram) data.histogram.reset();
    }
    TopEdge edge = options.top ? top_edge(data, *options.top, max_count) : TopEdge();
    keep_rows(data, [&](const Counted& row) {
        const std::uint64_t count = data.dataset_count(row);
        if (count < least || count > max_count || count < edge.count) return false;
        if (count > edge.count) return true;
        if (edge.ties == 0) return false;
        --edge.ties;
        return true;
    });
    return data;
}

}  // namespace

ResultData count_dataset(const std::vector<std::string>& inputs, const Options& options,
                         const std::shared_ptr<Workspace>& workspace) {
    Engines engines(options.resources.device, *workspace);
    ReadSet reads(inputs, counting_options(options), workspace, engines, options.mode == Mode::verified);
    return count_and_select(reads, options);
}

}  // namespace spriss
