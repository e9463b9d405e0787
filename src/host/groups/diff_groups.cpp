// The flow of the group test. steps.hpp says what each step does.
#include "host/groups/steps.hpp"

namespace spriss {

GroupTest diff_groups(const SampleSheet& sheet, const GroupOptions& design, const Options& options) {
    Stopwatch stopwatch;
    const Study study = Study::of(sheet, design, options);
    GroupNeeds needs{.takes_given_kmers = true};
    const KnownFile known_file(design.known, options.resources, needs.demands);
    DatasetGroup group(study.datasets, options, needs);
    GroupTest test{
        .design = study.design, .datasets = study.datasets, .notes = study.notes, .warnings = study.warnings};
    add_warnings(test.notes, group.notes);
    const KnownSequences known = known_file.read(group.workspace(), test.warnings);

    std::vector<Approximation> samples;
    Candidates candidates = find_candidates(group, study, samples);
    count_candidates(candidates, std::move(samples), group, test);
    KmerTests tests = test_kmers(candidates, study, test);
    add_warnings(test.warnings, group.warnings(test.summaries));
    add_warnings(test.warnings, warn_of_test(candidates, study, tests, test));
    const std::vector<HitRow> rows = list_hits(candidates, study, tests, test);
    tests = {};  // the contigs need their memory
    join_hits(candidates, rows, known, test);
    add_warnings(test.warnings, warn_of_errors(test.hits));

    std::ranges::sort(test.hits, {}, [](const GroupHit& hit) { return std::tie(hit.p, hit.kmer); });
    candidates.workspace->end_run();
    test.candidates = std::make_shared<const Candidates>(std::move(candidates));
    test.seconds = stopwatch.lap();
    return test;
}

}  // namespace spriss
