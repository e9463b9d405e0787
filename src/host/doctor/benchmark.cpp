#include "host/doctor/benchmark.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/bytes/codecs/gzip.hpp"
#include "host/device/synthetic.hpp"
#include "host/kmers/engine.hpp"
#include "spriss/count.hpp"

namespace spriss {
namespace {

constexpr std::string_view kWorkloadHeader = ">r\n";
constexpr std::uint64_t kWorkloadRecord = kWorkloadHeader.size() + Workload::kReadBases + 1;

}  // namespace

Workload::Workload(std::uint64_t reads, const Resources& resources)
    : reads_(reads), resources_(resources), fasta_(File::in_memory("the benchmark's reads")) {
    constexpr std::uint64_t kUsualReads = 20'000'000;
    constexpr std::uint64_t kRoomyBytes = 600;  // for each read, so that an exact count does not spill
    constexpr std::uint64_t kBlockReads = 4096;
    Workspace workspace(resources);
    const std::uint64_t limit = workspace.budget.limit;
    const std::uint64_t most = std::min(limit / 2, limit - Budget::kLeast) / (kWorkloadRecord + 4);
    if (reads_ == 0) {
        // Halving gives only a few possible sizes, so that reports from different machines can be compared.
        for (reads_ = kUsualReads; reads_ > 1 && reads_ > std::min(most, limit / kRoomyBytes);) reads_ /= 2;
    }
    if (reads_ > most) {
        throw UsageError(fmt::format("--reads {} is too many for --memory {}, which has room for {}", reads_,
                                     format_size(limit), most));
    }
    resources_.memory = limit - reads_ * (kWorkloadRecord + 4);  // 4 for the rows that are compared

    const SyntheticGenome genome(2 * (reads_ + kReadBases), kReadBases, true);
    const std::uint64_t blocks = divide_up(reads_, kBlockReads);
    workspace.workers.for_each(blocks, [&](std::size_t block) {
        workspace.report("making reads", block, blocks);
        std::string text;
        for (std::uint64_t i = block * kBlockReads; i < std::min(reads_, (block + 1) * kBlockReads); ++i) {
            genome.append_read(i, text.append(kWorkloadHeader));
            text += '\n';
        }
        fasta_.write_at(block * kBlockReads * kWorkloadRecord, text);
    });
}

bool Workload::fits_cuda() const { return Budget::of(resources_).fits_cuda; }

TimedRun Workload::time(unsigned k, Mode mode, const std::string& device, std::string& rows) const {
    Options options{.k = k, .mode = mode, .min_count = kMinCount, .resources = resources_};
    options.resources.device = device;
    rows.clear();
    try {
        const Result result = count({fasta_.descriptor_path()}, options);
        static_assert(sizeof(Row) == 5 * sizeof(std::uint64_t), "a row has no padding");
        result.for_each(
            [&](const Row& row) { rows.append(reinterpret_cast<const char*>(&row), sizeof row); });
        return {result.summary(), gzip_crc(0, rows)};
    } catch (const EngineFault& fault) {
        return {.summary = {.mode = mode, .k = k, .device = device}, .fault = fault.what()};
    }
}

std::vector<TimedRun> Workload::run(std::optional<int> gpu) const {
    std::vector<TimedRun> runs;
    std::string cpu_rows;
    std::string gpu_rows;
    for (const unsigned k : {31U, 63U}) {
        for (const Mode mode : {Mode::sampled, Mode::verified, Mode::exact}) {
            runs.push_back(time(k, mode, "cpu", cpu_rows));
            if (!gpu) continue;
            TimedRun& run = runs.emplace_back(time(k, mode, fmt::format("cuda:{}", *gpu), gpu_rows));
            if (run.fault.empty()) run.same_as_cpu = gpu_rows == cpu_rows;
        }
    }
    return runs;
}

}  // namespace spriss
