// Step 3.
#include "host/count/steps.hpp"
#include "host/reads/inputs.hpp"
#include "host/sampling/sampler.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Replaces the sample's reads with all those whose first mark reaches `floor`.
void scan_again(Sample& sample, double floor, const ScannedReads& reads, const Options& options,
                Workspace& workspace) {
    if (const Input* pipe = find_pipe(reads.inputs)) {
        throw Error(
            pipe->name() +
            ": its later reads differ so much from the first that the sample needs reads which "
            "were already dropped, and a pipe cannot be read again. Save it to a file, or use --exact");
    }
    sample.reads = std::make_shared<ReadStore>(workspace, sample.summary.k, sample.draws != nullptr);
    Sampler sampler(options, *sample.reads);
    sampler.fix_floor(floor);
    const ScanTotals totals =
        scan(reads.inputs, reads.settings, workspace, std::bind_front(&Sampler::consume, &sampler));
    check_same(sample.summary.dataset, totals.dataset, reads.inputs);
    sample.summary.bytes_read += totals.bytes;
    sample.reads->seal();
}

}  // namespace

Sample draw_sample(Summary plan, ScannedReads& reads, const Options& options, Workspace& workspace) {
    Stopwatch stopwatch;
    Sample sample{std::move(plan), reads.drawable};
    // Their memory is then freed as soon as they are counted.
    if (reads.drawable != reads.every_read) reads.drawable.reset();
    if (sample.summary.mode != Mode::exact) {
        sample.draws = std::make_unique<Draws>(sample.summary, reads.first_pass.totals.units, workspace);
        sample.summary.seconds.emplace_back("draw", stopwatch.lap());
    }
    if (const double needed = sample.draws ? sample.draws->floor() : 0; needed < reads.floor) {
        scan_again(sample, needed, reads, options, workspace);
        sample.summary.seconds.emplace_back("second_scan", stopwatch.lap());
    }
    return sample;
}

}  // namespace spriss
