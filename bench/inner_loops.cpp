// The loops that take the time, on each vector target. Items are reads, or k-mers where it says so.
#include <cmath>
#include <random>

#include <benchmark/benchmark.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/cpu/super_kmer.hpp"
#include "host/device/synthetic.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/sampling/arrivals.hpp"
#include "host/system/vector_target.hpp"
#include "spriss/compare.hpp"

namespace spriss {
namespace {

constexpr unsigned kK = 31;

// About one chunk of input, in each of the forms that it passes through.
struct Sample {
    Sample() {
        for (const std::string& read : synthetic_reads(1000, 100'000)) {
            text += "@A00123:45:HXXXXDSXX:1:1101:12345:1000 1\n" + read + "\n+\n" +
                    std::string(read.size(), 'F') + '\n';
        }
        text.append(kTextSlack, '\0');
        take_plain_fastq(fastq(), {.k = kK}, block);
        pack_reads(block.reads, kK, kBatchCells, batch);
        each_tile(batch, {kK}, *tile, [&](const Tile<NarrowWord>& cut) {
            std::copy_n(cut.runs.begin(), cut.size, std::back_inserter(runs));
        });
    }
    [[nodiscard]] std::string_view fastq() const { return {text.data(), text.size() - kTextSlack}; }

    std::string text;
    ReadBlock block;
    PackedBatch batch;
    std::unique_ptr<Tile<NarrowWord>> tile = std::make_unique<Tile<NarrowWord>>();
    std::vector<SuperKmer<NarrowWord>> runs;
};

// Each returns the items that it dealt with.
std::uint64_t parse(Sample& sample) {
    sample.block.clear();
    take_plain_fastq(sample.fastq(), {.k = kK}, sample.block);
    return sample.block.reads.size();
}

std::uint64_t draw(Sample& sample) {
    Arrivals(0).each_first(0, sample.block.reads.size(), 0.75,
                           [](std::span<Arrival> kept) { benchmark::DoNotOptimize(kept.data()); });
    return sample.block.reads.size();
}

std::uint64_t pack(Sample& sample) {
    sample.batch.clear();
    pack_reads(sample.block.reads, kK, kBatchCells, sample.batch);
    return sample.block.reads.size();
}

std::uint64_t cut_kmers(Sample& sample) {
    for (std::size_t cell = 0; cell < sample.batch.cells(); cell += kTileCells)
        run_kernels<NarrowWord>().cut(sample.batch, cell, {kK}, *sample.tile);
    return sample.batch.kmers;
}

std::uint64_t expand_kmers(Sample& sample) {
    static Expansion<NarrowWord> expansion;  // NOLINT(misc-const-correctness): `expand` fills it
    constexpr std::size_t kRuns = Expansion<NarrowWord>::kRuns;
    const std::array<std::uint32_t, kRuns> values{};
    std::uint64_t kmers = 0;
    for (std::size_t i = 0; i + kRuns <= sample.runs.size(); i += kRuns) {
        run_kernels<NarrowWord>().expand(std::span(&sample.runs[i], kRuns), values.data(), {kK, true},
                                         expansion);
        kmers += expansion.size;
    }
    return kmers;
}

void time_loop(benchmark::State& state, const std::string& target, std::uint64_t (*loop)(Sample&)) {
    use_vector_target(target);
    Sample sample;
    std::uint64_t items = 0;
    while (state.KeepRunning()) items += loop(sample);
    state.SetItemsProcessed(static_cast<std::int64_t>(items));
}

void count_kmers_on_one_thread(benchmark::State& state) {
    use_vector_target("");
    Workspace workspace({.threads = 1});
    const std::vector<std::string> reads = synthetic_reads(100'000, 1'000'000);
    std::uint64_t kmers = 0;
    while (state.KeepRunning()) {
        state.PauseTiming();
        const std::unique_ptr<PackedReads> packed = pack_reads(reads, kK, workspace);
        RowSpool rows(workspace.pages, kK);
        state.ResumeTiming();
        kmers += make_cpu_engine(workspace)
                     ->count(*packed, {kK, true}, {.min_count = static_cast<std::uint64_t>(state.range(0))},
                             false, rows)
                     .kmers;
    }
    state.SetItemsProcessed(static_cast<std::int64_t>(kmers));
}

// Of 2,000 datasets at random places in so many dimensions. With many, no axis stands out, which is the
// slowest case.
void tree_and_coordinates(benchmark::State& state) {
    constexpr std::size_t kDatasets = 2000;
    std::mt19937_64 random(1);
    Matrix places(kDatasets, std::vector<double>(static_cast<std::size_t>(state.range(0))));
    for (std::vector<double>& place : places)
        std::ranges::generate(place, [&] { return real(random() % 1000); });
    Comparison comparison{.datasets = std::vector<Dataset>(kDatasets, {"name"}),
                          .jaccard = Matrix(kDatasets, std::vector<double>(kDatasets))};
    for (std::size_t i = 0; i < kDatasets; ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            double sum = 0;
            for (std::size_t axis = 0; axis < places[i].size(); ++axis)
                sum += std::abs(places[i][axis] - places[j][axis]);
            comparison.jaccard[i][j] = comparison.jaccard[j][i] = sum / 1000 / real(places[i].size());
        }
    }
    while (state.KeepRunning()) {
        benchmark::DoNotOptimize(to_newick(comparison, Distance::jaccard));
        benchmark::DoNotOptimize(principal_coordinates(comparison, Distance::jaccard));
    }
}

}  // namespace
}  // namespace spriss

int main(int argc, char** argv) {
    using namespace spriss;
    // NOLINTBEGIN(*.NewDeleteLeaks): the library owns what is registered
    for (const auto& [name, loop] :
         {std::pair("parse/", &parse), std::pair("draw/", &draw), std::pair("pack/", &pack),
          std::pair("cut_kmers/", &cut_kmers), std::pair("expand_kmers/", &expand_kmers)}) {
        for (const std::string& target : vector_targets())
            benchmark::RegisterBenchmark((name + target).c_str(), time_loop, target, loop);
    }
    benchmark::RegisterBenchmark("count_kmers/min_count", count_kmers_on_one_thread)
        ->Arg(1)
        ->Arg(10)
        ->Arg(220);
    benchmark::RegisterBenchmark("tree_and_coordinates/dimensions", tree_and_coordinates)
        ->Arg(10)
        ->Arg(1000)
        ->Unit(benchmark::kSecond);
    // NOLINTEND(*.NewDeleteLeaks)
    benchmark::Initialize(&argc, argv);
    benchmark::RunSpecifiedBenchmarks();
}
