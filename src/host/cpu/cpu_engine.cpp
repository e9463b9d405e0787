#include "host/cpu/cpu_engine.hpp"

#include <atomic>
#include <bit>
#include <optional>

#include "host/cpu/bin_counter.hpp"
#include "host/cpu/dense_counts.hpp"
#include "host/cpu/located_runs.hpp"
#include "host/cpu/pick_kmers.hpp"
#include "host/cpu/run_packer.hpp"
#include "host/cpu/tally.hpp"
#include "host/kmers/super_kmer_bins.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// The expected bytes of super-k-mers. A new one starts with each read, and then at 2 of each w + 1 positions,
// for w m-mers in a k-mer. Above k = 64, cuts at the maximum length add more.
double run_bytes(RunShape shape, double kmers, double reads) {
    return with_word(shape.k, [&]<class Word>() {
        const double cuts = shape.k > 64 ? 1.0 / SuperKmer<Word>::kMaxLength : 0;
        const double runs = reads + kmers * (2.0 / (shape.window() + 1) + cuts);
        return runs * real(sizeof(SuperKmer<Word>));
    });
}

// Chooses the minimizer length for a count whose threshold is too low to drop rare minimizers. Shorter m-mers
// then pay, because they give fewer and longer super-k-mers, until these reach their maximum length. But
// there must still be enough distinct m-mers for the k-mers of one minimizer to fit the cache.
RunShape longer_runs(unsigned k, std::uint64_t kmers) {
    constexpr unsigned kShortest = 11;
    constexpr std::uint64_t kKmersPerMmer = 128;
    const unsigned for_length = k + 1 - std::min(k, SuperKmer<NarrowWord>::kMaxLength);
    const auto for_size = static_cast<unsigned>(std::bit_width(kmers / kKmersPerMmer) + 1) / 2;
    return {k, std::min(minimizer_length(k), std::max({kShortest, for_length, for_size}))};
}

// Counting in rounds saves memory, but first has to locate all the super-k-mers, which takes a little time.
// So it is used only when they are many.
bool counts_in_rounds(double run_bytes, const Budget& budget) {
    return run_bytes > real(std::min<std::uint64_t>(128 * kMiB, budget.pages));
}

// About the peak memory of counting in rounds: the bases, the places of all super-k-mers, and the
// super-k-mers of one round.
double bytes_in_rounds(double run_bytes) { return 0.45 * run_bytes; }

// One count, from the reads to the sorted rows.
template <class Word>
class Counting {
public:
    Counting(Workspace& workspace, PackedReads& reads, KmerShape shape, const Selection& selection,
             bool histogram)
        : workspace_(workspace),
          reads_(reads),
          expected_kmers_(reads.expected_kmers()),
          shape_(shape),
          selection_(selection),
          histogram_(histogram),
          run_shape_(BinCounter<Word>::drops_rare(RowCollector<Word>::min_count(selection, histogram))
                         ? RunShape{shape.k}
                         : longer_runs(shape.k, expected_kmers_)),
          sorter_(workspace, shape.k, reads.expected_kmers() / selection.min_count),
          collectors_(workspace.workers),
          counters_(workspace.workers) {}

    CountReport run(RowSpool& out) {
        if (DenseCounts::suits(shape_.k, reads_.expected_kmers(), workspace_.budget)) {
            count_densely();
        } else {
            count_runs();
            counters_.finish(workspace_.workers, [](BinCounter<Word>&) {});  // the sort needs their scratch
        }
        collectors_.each([&](RowCollector<Word>& collector) { collector.finish(report_); });
        check_conservation("cpu", report_.kmers, given_);
        report_.seconds = {{"extract", extracting_}, {"count", counting_ + stopwatch_.lap()}};
        sorter_.finish(out);
        report_.seconds.emplace_back("sort", stopwatch_.lap());
        return report_;
    }

private:
    using Run = SuperKmer<Word>;

    RowCollector<Word>& collector() { return collectors_.local(selection_, histogram_, sorter_); }

    void count_densely() {
        DenseCounts counts(shape_, workspace_.workers);
        reads_.drain([&](const PackedBatch& batch) {
            counts.add(batch);
            given_ += batch.kmers;
        });
        counts.finish();
        extracting_ = stopwatch_.lap();
        const std::size_t step = std::min<std::size_t>(counts.size(), 1 << 12);
        workspace_.workers.for_each(counts.size() / step, [&](std::size_t task) {
            collector().take(step, [&](std::size_t i) {
                const NarrowWord kmer = task * step + i;
                return WordRow<Word>{kmer, counts[kmer]};
            });
        });
    }

    void count_runs() {
        const double bytes = run_bytes(run_shape_, real(expected_kmers_), 0);
        const bool in_rounds = counts_in_rounds(bytes, workspace_.budget);
        // Packing takes time, so it is used only if the super-k-mers may not fit in memory.
        if (1.5 * (in_rounds ? bytes_in_rounds(bytes) : bytes) > real(workspace_.budget.pages))
            packer_.emplace(run_shape_);
        if (in_rounds) {
            LocatedRuns<Word> located(reads_, run_shape_, workspace_);
            given_ = located.kmers();
            for (unsigned round = 0; round < LocatedRuns<Word>::kRounds; ++round)
                count_part(round, LocatedRuns<Word>::kRoundBits,
                           std::bind_front(&LocatedRuns<Word>::take_round, &located, round));
            return;
        }
        count_part(0, 0, [&](const TileVisitor<Word>& visit) {
            PerWorker<Tile<Word>> tiles(workspace_.workers);
            reads_.drain([&](const PackedBatch& batch) {
                each_tile(batch, run_shape_, tiles.local(), visit);
                given_ += batch.kmers;
            });
        });
    }

    // Counts the super-k-mers from `source`, whose minimizer hashes all have `part` as their top `part_bits`
    // bits.
    void count_part(unsigned part, unsigned part_bits,
                    const std::function<void(const TileVisitor<Word>&)>& source) {
        std::vector<Bin<Run>> bins = fill_bins(part_bits, source);
        extracting_ += stopwatch_.lap();
        // Largest first, so that no thread is left alone with a large one, and buffers are sized once.
        std::ranges::sort(bins, std::greater(), &Bin<Run>::size);
        workspace_.workers.for_each(bins.size(), [&](std::size_t index) {
            constexpr std::size_t kSteps = 1024;  // of each part, however many bins it has
            workspace_.report("counting", part * kSteps + index * kSteps / bins.size(), kSteps << part_bits);
            counters_.local(shape_, workspace_.budget.scratch, collector()).count(std::move(bins[index]));
        });
        counting_ += stopwatch_.lap();
    }

    std::vector<Bin<Run>> fill_bins(unsigned part_bits,
                                    const std::function<void(const TileVisitor<Word>&)>& source) {
        const unsigned bits = bin_bits_for(expected_kmers_ >> part_bits, 1 << 17);
        Bins<Run> bins(workspace_.pages, bits, packer_ ? &*packer_ : nullptr);
        PerWorker<typename Bins<Run>::Writer> writers(workspace_.workers);
        source([&](const Tile<Word>& tile) {
            auto& writer = writers.local(bins);
            const unsigned shift = 32 - part_bits - bits;
            const std::uint64_t mask = (1U << bits) - 1;
            writer.add_each(std::span(tile.runs).first(tile.size),
                            [&](std::size_t i) { return std::uint64_t{tile.hashes[i]} >> shift & mask; });
        });
        writers.finish(workspace_.workers, [](auto& writer) { writer.flush(); });
        return take_by_label(bins, bits, BinCounter<Word>::max_runs(workspace_.budget.scratch), workspace_,
                             part_bits);
    }

    Workspace& workspace_;
    PackedReads& reads_;
    std::uint64_t expected_kmers_;  // the reads forget it when they are drained
    KmerShape shape_;
    const Selection& selection_;
    bool histogram_;
    RunShape run_shape_;
    std::optional<RunPacker<Word>> packer_;
    RowSorter<Word> sorter_;
    PerWorker<RowCollector<Word>> collectors_;
    PerWorker<BinCounter<Word>> counters_;
    std::atomic<std::uint64_t> given_ = 0;
    Stopwatch stopwatch_;
    double extracting_ = 0;
    double counting_ = 0;
    CountReport report_;
};

class CpuEngine final : public Engine {
public:
    explicit CpuEngine(Workspace& workspace) : workspace_(workspace) {}

    [[nodiscard]] std::string name() const override { return "cpu"; }

    CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                      RowSpool& out) override {
        return with_word(shape.k, [&]<class Word>() {
            return Counting<Word>(workspace_, reads, shape, selection, histogram).run(out);
        });
    }

    std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                     std::uint32_t bags) override {
        if (bags != 0 || !DenseCounts::suits(shape.k, reads.expected_kmers(), workspace_.budget))
            return tally_on_cpu(reads, *make_matcher(shape, candidates, bags, workspace_), bags,
                                workspace_.workers);
        DenseCounts counts(shape, workspace_.workers);
        reads.for_each([&](const PackedBatch& batch) { counts.add(batch); });
        counts.finish();
        std::vector<std::uint64_t> totals(candidates.size());
        constexpr std::size_t kStep = 1 << 14;
        workspace_.workers.for_each(divide_up(totals.size(), kStep), [&](std::size_t task) {
            for (std::size_t i = task * kStep; i < std::min(totals.size(), (task + 1) * kStep); ++i)
                totals[i] = counts[candidates.word<NarrowWord>(i)];
        });
        return totals;
    }

    void sample(PackedReads& reads, unsigned k, HashSample& sample) override {
        sample_on_cpu(reads, k, sample, workspace_.workers);
    }

private:
    Workspace& workspace_;
};

}  // namespace

std::unique_ptr<Engine> make_cpu_engine(Workspace& workspace) {
    return std::make_unique<CpuEngine>(workspace);
}

// The packed reads are given back as the super-k-mers replace them.
double cpu_count_bytes(unsigned k, double kmers, double reads, const Budget& budget) {
    const double packed = (kmers + reads * k) * 3 / kCellBases + 16 * reads;
    if (DenseCounts::suits(k, static_cast<std::uint64_t>(kmers), budget))
        return packed + real(DenseCounts::bytes(k, budget.threads));
    const double runs = run_bytes({k}, kmers, reads);
    return std::max(packed, counts_in_rounds(runs, budget) ? bytes_in_rounds(runs) : runs);
}

}  // namespace spriss
