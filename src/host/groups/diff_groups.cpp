// The flow of the group test. steps.hpp says what each step does.
#include "host/groups/steps.hpp"

namespace spriss {

GroupTest diff_groups(const SampleSheet& sheet, const GroupOptions& design, const Options& options) {
    Stopwatch stopwatch;
    const Study study = Study::of(sheet, design, options);
    DatasetGroup group(study.datasets, options, GivenKmers::taken);
    GroupTest test{
        .design = study.design, .datasets = study.datasets, .notes = study.notes, .warnings = study.warnings};
    add_warnings(test.notes, group.notes);
    const KnownSequences known(design.known, group.workspace());
    add_warnings(test.warnings, known.warnings());

    std::vector<Approximation> samples;
    Candidates candidates = find_candidates(group, study, samples);
    count_candidates(candidates, std::move(samples), group, test);
    if (test.summaries[0].only)
        test.notes.emplace_back(
            "The samples are counts of given k-mers, so no other was tested, whatever the threshold.");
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
