#include "host/cpu/cpu_engine.hpp"

#include <atomic>
#include <numeric>

#include "host/cpu/bin_counter.hpp"
#include "host/cpu/dense_counts.hpp"
#include "host/cpu/run_packer.hpp"
#include "host/cpu/tally.hpp"
#include "host/kmers/super_kmer_bins.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// A run starts with each read, and then at a rate of 2/(w + 1), for w m-mers in a k-mer. Long ones are cut.
double run_bytes(unsigned k, double kmers, double reads) {
    return with_word(k, [&]<class Word>() {
        const double cuts = k > 64 ? 1.0 / SuperKmer<Word>::kMaxLength : 0;
        const double runs = reads + kmers * (2.0 / (detail::mmers_in_kmer(k) + 1) + cuts);
        return runs * real(sizeof(SuperKmer<Word>));
    });
}

// One count, from the reads to the sorted rows.
template <class Word>
class Counting {
public:
    Counting(Workspace& workspace, PackedReads& reads, KmerShape shape, const Selection& selection,
             bool histogram)
        : workspace_(workspace),
          reads_(reads),
          shape_(shape),
          selection_(selection),
          histogram_(histogram),
          packer_(shape.k),
          sorter_(workspace, shape.k, reads.expected_kmers() / selection.min_count),
          collectors_(workspace.workers) {}

    CountReport run(RowSpool& out) {
        if (DenseCounts::suits(shape_.k, reads_.expected_kmers(), workspace_.budget)) {
            count_densely();
        } else {
            count_bins(scatter());
        }
        collectors_.each([&](RowCollector<Word>& collector) { collector.finish(report_); });
        check_conservation("cpu", report_.kmers, given_);
        report_.seconds.emplace_back("count", stopwatch_.lap());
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
        report_.seconds.emplace_back("extract", stopwatch_.lap());
        const std::size_t step = std::min<std::size_t>(counts.size(), 1 << 12);
        workspace_.workers.for_each(counts.size() / step, [&](std::size_t task) {
            RowCollector<Word>& local = collector();
            for (NarrowWord kmer = task * step; kmer < (task + 1) * step; ++kmer) {
                const std::uint64_t count = counts[kmer];
                local.account(count);
                if (count >= local.min_count()) local.take(kmer, count);
            }
        });
    }

    std::vector<Bin<Run>> scatter() {
        // Packing takes time, so it is for runs that may not fit in memory.
        const bool may_spill =
            1.5 * run_bytes(shape_.k, real(reads_.expected_kmers()), 0) > real(workspace_.budget.pages);
        const unsigned bits = bin_bits_for(reads_.expected_kmers(), 1 << 17);
        Bins<Run> bins(workspace_.pages, bits, may_spill ? &packer_ : nullptr);
        PerWorker<typename Bins<Run>::Writer> writers(workspace_.workers);
        PerWorker<Tile<Word>> tiles(workspace_.workers);
        reads_.drain([&](const PackedBatch& batch) {
            auto& writer = writers.local(bins);
            each_super_kmer(batch, shape_.k, tiles.local(),
                            [&writer, bits](const Run& run, std::uint64_t hash) {
                                writer.add(hash >> (32 - bits), run);
                            });
            given_ += batch.kmers;
        });
        writers.finish(workspace_.workers, [](auto& writer) { writer.flush(); });
        std::vector<Bin<Run>> taken =
            take_by_label(bins, bits, BinCounter<Word>::max_runs(workspace_.budget.scratch), workspace_);
        report_.seconds.emplace_back("extract", stopwatch_.lap());
        return taken;
    }

    void count_bins(std::vector<Bin<Run>> bins) {
        // Largest first, so that no thread is left alone with a large one, and buffers are sized once.
        std::ranges::sort(bins, std::greater(), &Bin<Run>::size);
        PerWorker<BinCounter<Word>> counters(workspace_.workers);
        workspace_.workers.for_each(bins.size(), [&](std::size_t index) {
            workspace_.report("counting", index, bins.size());
            counters.local(shape_, workspace_.budget.scratch, collector()).count(std::move(bins[index]));
        });
    }

    Workspace& workspace_;
    PackedReads& reads_;
    KmerShape shape_;
    const Selection& selection_;
    bool histogram_;
    RunPacker<Word> packer_;
    RowSorter<Word> sorter_;
    PerWorker<RowCollector<Word>> collectors_;
    std::atomic<std::uint64_t> given_ = 0;
    Stopwatch stopwatch_;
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
            return tally_on_cpu(reads, shape, candidates, bags, workspace_);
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
    return std::max(packed, run_bytes(k, kmers, reads));
}

}  // namespace spriss
