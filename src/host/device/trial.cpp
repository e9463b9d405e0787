#include "host/device/trial.hpp"

#include <algorithm>

#include "host/sampling/read_store.hpp"
#include "kernels/cuda_engine.hpp"

namespace spriss {
namespace {

// A copy of the first batches.
class TrialPart final : public PackedReads {
public:
    TrialPart(const TrialGround& ground, PackedReads& whole)
        : clock_(ground.clock), store_(ground.workspace, 0, false), whole_kmers_(whole.expected_kmers()) {
        constexpr std::uint64_t kMostKmers = 1 << 28;
        struct Enough : std::exception {};
        const std::uint64_t wanted = std::min(whole_kmers_ / 16, kMostKmers);
        const double start = clock_();
        try {
            whole.for_each([&](const PackedBatch& batch) {
                store_.add_batch(batch);
                kmers_ += batch.kmers;
                if (kmers_ >= wanted) throw Enough();
            });
        } catch (const Enough&) {  // NOLINT(bugprone-empty-catch): the one way to end a pass early
        }
        fetching_ = clock_() - start;
        store_.set_stage("trying the GPU");
    }

    [[nodiscard]] double share() const { return std::min(1.0, real(kmers_ + 1) / real(whole_kmers_ + 1)); }
    [[nodiscard]] std::uint64_t expected_kmers() const override { return kmers_; }

    void for_each(const Visitor& visit) override {
        if (passes_++ == 0) first_pass_ = clock_();
        store_.for_each(visit);
    }

    // Times `work` on this part, and returns the k-mers per second to expect on the whole. Time before the
    // first pass, such as indexing candidates, does not grow with the reads, so it is not scaled up. Each
    // pass is also charged for fetching the reads, since the real ones must be drawn or read again.
    double rate(const std::function<void()>& work) {
        passes_ = 0;
        const double start = first_pass_ = clock_();
        work();
        const double growing = clock_() - first_pass_ + real(passes_) * fetching_;
        return real(whole_kmers_) / (first_pass_ - start + growing / share());
    }

private:
    std::function<double()> clock_;
    ReadStore store_;
    std::uint64_t whole_kmers_;
    std::atomic<std::uint64_t> kmers_ = 0;
    double fetching_ = 0;
    std::uint64_t passes_ = 0;
    double first_pass_ = 0;
};

// `work` gets an engine, and 0 or 1 for the place of its answer.
Trial time_both(const char* name, Engine& cpu, Engine& gpu, TrialPart& part,
                const std::function<void(Engine&, std::size_t)>& work, const std::function<bool()>& agree) {
    Trial trial{name, part.rate([&] { work(cpu, 0); }), part.rate([&] { work(gpu, 1); })};
    if (!agree()) throw_miscount(gpu.name(), "its counts in a trial differ from the CPU's");
    return trial;
}

}  // namespace

// The trial gets the same share of the GPU's memory as it has of the reads, so it uses the host's bins just
// if the whole count would.
Trial try_count(const TrialGround& ground, PackedReads& reads, KmerShape shape, const Selection& selection,
                bool histogram) {
    constexpr std::uint64_t kLeastBytes = 4 * kMiB;
    TrialPart part(ground, reads);
    const auto bytes = static_cast<std::uint64_t>(part.share() * real(ground.gpu_bytes));
    std::array<RowSpool, 2> rows{RowSpool(ground.workspace.pages, shape.k),
                                 RowSpool(ground.workspace.pages, shape.k)};
    return time_both(
        "count", ground.cpu, *make_cuda_engine(ground.gpu, ground.workspace, std::max(bytes, kLeastBytes)),
        part,
        [&](Engine& engine, std::size_t side) {
            engine.count(part, shape, selection, histogram, rows[side]);
        },
        [&] { return same_rows(rows[0], rows[1]); });
}

Trial try_tally(const TrialGround& ground, PackedReads& reads, KmerShape shape, const KmerList& candidates) {
    TrialPart part(ground, reads);
    std::array<std::vector<std::uint64_t>, 2> totals;
    return time_both(
        "tally", ground.cpu, *make_cuda_engine(ground.gpu, ground.workspace, ground.gpu_bytes), part,
        [&](Engine& engine, std::size_t side) { totals[side] = engine.tally(part, shape, candidates, 0); },
        [&] { return totals[0] == totals[1]; });
}

}  // namespace spriss
