// What only the stand-in can show of the CUDA engine: failures of the device, and how work is queued.
#include "kernels/context.cuh"
#include "kernels/merged.cuh"
#include "stand_in_test.hpp"
#include "support/repeated.hpp"

namespace spriss::test {
namespace {

class Faults : public StandInTest {
protected:
    Counts count(const Reads& reads, std::uint64_t min_count, unsigned k = 31) {
        RowSpool rows(workspace.pages, k);
        make_cuda_engine(1, workspace)
            ->count(*pack_reads(reads, k, workspace), {k, true}, {.min_count = min_count}, false, rows);
        return to_counts(rows, k);
    }

    std::vector<std::uint64_t> tally(const Reads& reads, std::size_t candidates) {
        KmerList kmers(31);
        for (NarrowWord kmer = 0; kmer < candidates; ++kmer) kmers.push_back(OwnedKmer::of(kmer));
        return make_cuda_engine(1, workspace)->tally(*pack_reads(reads, 31, workspace), {31, true}, kmers, 0);
    }
};

TEST_F(Faults, EveryFailedCallIsAnErrorAndLeaksNothing) {
    // These go through the host's bins, and poly-G is counted in parts.
    Reads reads = awkward_reads(random, 10);
    reads.emplace_back(12'000, 'G');
    const Counts expected = naive_count(reads, {31, true}, 2);
    const auto work = [&] {
        EXPECT_TRUE(count(reads, 2) == expected);
        count({"GATTACA"}, 1, 3);
        tally(reads, 1);
        cuda_device_count();  // or a fault among the last releases would go unseen
    };
    new_machine(80 * kKiB);
    work();
    const std::int64_t calls = machine().calls;
    EXPECT_GT(calls, 200);
    for (std::int64_t call = 0; call < calls && !HasFailure(); ++call) {
        new_machine(80 * kKiB);
        machine().failing_call = call;
        const std::string error = error_of(work);
        // How the workers share out the reads can save a call or two.
        if (machine().calls > call) {
            ASSERT_THAT(error, HasSubstr("the GPU failed")) << "call " << call;
        }
    }
}

TEST_F(Faults, EachKindOfCorruptionIsCaughtByItsOwnCheck) {
    const Reads reads = awkward_reads(random, 100);
    const auto expect_caught = [&](Spoil spoil, unsigned k, const char* symptom) {
        machine().spoil = spoil;
        EXPECT_THAT(error_of([&] { count(reads, 2, k); }), HasSubstr(symptom)) << static_cast<int>(spoil);
    };
    expect_caught(Spoil::sorted_keys, 31, "misplaced in a sort");
    expect_caught(Spoil::lost_key, 31, "misplaced in a sort");
    expect_caught(Spoil::selected_size, 31, "the wrong super-k-mers");
    expect_caught(Spoil::sorted_pairs, 31, "misplaced in a pass");
    expect_caught(Spoil::added_count, 31, "the counts add up to");
    expect_caught(Spoil::download, 31, "rows fail their checksum");
    // An array is counted with no sort, so only the rows are selected.
    expect_caught(Spoil::selected_size, 5, "wrong number of rows");
    expect_caught(Spoil::selected_order, 5, "out of order");
    machine().spoil = Spoil::download;
    EXPECT_THAT(error_of([&] { tally(reads, 100); }), HasSubstr("given k-mers fail their checksum"));
}

TEST_F(Faults, AKmerThatIsLostOnTheWayUpIsMissed) {
    machine().spoil = Spoil::upload;
    const Reads reads{random_bases(random, 1000)};
    for (const unsigned k : {5U, 31U})
        EXPECT_THAT(error_of([&] { count(reads, 1, k); }), HasSubstr("the counts add up to"));
    EXPECT_THAT(error_of([&] { tally(reads, 1); }), HasSubstr("the counts add up to"));
}

TEST_F(Faults, CorruptionPastTheGpusMemoryIsCaught) {
    const Reads ordinary = synthetic_reads(1000, 50'000);
    // With no stage, it is there from the start.
    const auto expect_caught = [&](const Reads& reads, Spoil spoil, std::string_view from_stage,
                                   const char* symptom) {
        new_machine(128 * kKiB);
        if (from_stage.empty()) machine().spoil = spoil;
        resources.progress = [&](const Progress& progress) {
            if (progress.stage == from_stage) machine().spoil = spoil;
        };
        Workspace watched(resources);
        RowSpool rows(workspace.pages, 63);
        const auto packed = pack_reads(reads, 63, workspace);
        EXPECT_THAT(
            error_of([&] {
                make_cuda_engine(0, watched)->count(*packed, {63, true}, {.min_count = 2}, false, rows);
            }),
            HasSubstr(symptom));
    };
    expect_caught(ordinary, Spoil::sorted_keys, "", "the wrong bins");
    expect_caught(ordinary, Spoil::bin_ends, "", "a bin ends past");
    expect_caught(ordinary, Spoil::upload, "counting", "came back from the host fail their checksum");
    expect_caught(ordinary, Spoil::scan, "", "a pass has the wrong size");

    // The first rows to be sorted on the host are those that were counted in parts.
    Reads one_minimizer(1500);
    const std::string core = random_bases(random, 36);
    for (std::string& read : one_minimizer) read = random_bases(random, 30) + core + random_bases(random, 30);
    expect_caught(one_minimizer, Spoil::upload, "sorting", "the counts add up to");
}

TEST_F(Faults, APassIsShortenedOnlyIfACountCouldOverflow) {
    EXPECT_EQ(gpu::longest_pass(1 << 30, (1ULL << 32) - 1), 1U << 30);
    EXPECT_LT(gpu::longest_pass(1 << 30, 1ULL << 32) * gpu::kMaxWeight, 1ULL << 32);
}

// It takes minutes and 10 GB. The poly-G all fits the GPU, but its count does not fit a pass's 32 bits.
TEST_F(Faults, DISABLED_SuperKmersAreCountedPast32Bits) {
    new_machine(14 * kGiB);
    const std::size_t times = 8200;
    Repeated reads({std::string((1 << 19) + 32, 'G')}, 33, workspace.workers, 0, times);
    RowSpool rows(workspace.pages, 33);
    make_cuda_engine(0, workspace)->count(reads, {33, true}, {.min_count = 2}, false, rows);
    EXPECT_EQ(to_counts(rows, 33), (Counts{{std::string(33, 'C'), times << 19}}));
}

TEST_F(Faults, CancellingEndsTheCountWithinAPassAndFreesNothingEarly) {
    const Reads reads = synthetic_reads(3000, 50'000);
    // In the first the super-k-mers go through the host's bins, and in the second they stay.
    for (const std::uint64_t memory : {512 * kKiB, 3 * kMiB}) {
        new_machine(memory);
        count(reads, 2);
        const std::int64_t launches = machine().launches;
        for (std::int64_t last = launches - 20; last < launches - 5; ++last) {
            new_machine(memory);
            machine().on_launch = [&] { *resources.cancel = machine().launches >= last; };
            EXPECT_THROW(count(reads, 2), Cancelled);
            *resources.cancel = false;
        }
    }
}

TEST_F(Faults, CancellingEndsATallyOfResidentReads) {
    const Reads reads = synthetic_reads(1000, 50'000);
    new_machine(256 * kKiB);
    tally(reads, 10'000);
    const std::int64_t launches = machine().launches;
    new_machine(256 * kKiB);
    machine().on_launch = [&] { *resources.cancel = machine().launches >= launches - 3; };
    EXPECT_THROW(tally(reads, 10'000), Cancelled);
}

TEST_F(Faults, CancellingEndsTheSearchForTheFreestGpu) {
    *resources.cancel = true;
    EXPECT_THROW(cuda_devices_by_free_memory(workspace), Cancelled);
}

TEST_F(Faults, AnIntegratedGpuIsChargedToTheBudget) {
    const Reads reads = synthetic_reads(3000, 50'000);
    Budget budget = workspace.budget;
    budget.scratch = 256 * kKiB;
    Workspace small(resources, budget);
    for (const bool integrated : {false, true}) {
        new_machine(kGiB);
        machine().integrated = integrated;
        RowSpool rows(workspace.pages, 31);
        make_cuda_engine(0, small)->count(*pack_reads(reads, 31, workspace), {31, true}, {}, false, rows);
        EXPECT_TRUE(to_counts(rows, 31) == naive_count(reads, {31, true}));
        EXPECT_EQ(machine().gpus[0].most_in_use <= budget.scratch * budget.threads, integrated);
    }
}

TEST_F(Faults, TheCallersContextIsRestoredAndNoneIsMadeOnAnotherGpu) {
    const auto context = [] {
        CUcontext current = nullptr;
        cuCtxGetCurrent(&current);
        return current;
    };
    const Reads reads = awkward_reads(random, 100);
    const auto work = [&] {
        cuda_devices_by_free_memory(workspace);
        count(reads, 2);
        tally(reads, 1);
        const std::unique_ptr<CudaEngine> unused = make_cuda_engine(1, workspace);
        pack_reads(reads, 31, workspace)->for_each([&](const PackedBatch& batch) {
            unused->send_ahead(batch);
        });
    };
    work();
    EXPECT_EQ(context(), nullptr);
    EXPECT_EQ(machine().gpus[0].context_users, 0);

    const gpu::CurrentDevice callers(0);
    const CUctx_st* before = context();
    work();
    EXPECT_EQ(context(), before);
}

TEST_F(Faults, StaysWithinFreeMemoryAndItsCopiesDoNotGrowAsThatShrinks) {
    const Reads reads = synthetic_reads(6000, 50'000);
    const Counts expected = naive_count(reads, {31, true}, 8);
    std::vector<std::uint64_t> uploads;
    for (const std::uint64_t memory : {16 * kMiB, 2 * kMiB, 128 * kKiB}) {
        new_machine(memory);
        EXPECT_TRUE(count(reads, 8) == expected);
        uploads.push_back(machine().bytes_uploaded);
    }
    const std::uint64_t positions = 6000 * 70;
    EXPECT_LT(uploads[0], positions);
    EXPECT_GT(uploads[1], 2 * positions) << "the super-k-mers were to go through the host's bins";
    EXPECT_LT(uploads[2], 3 * positions);
}

TEST_F(Faults, CopiesBackOnlyTheSurvivors) {
    new_machine(8 * kMiB);
    EXPECT_TRUE(count({random_bases(random, 200'000)}, 2).empty());
    EXPECT_LT(machine().bytes_downloaded, 200'000 * 8 / 2);
}

TEST_F(Faults, CopiesOverlapWithKernels) {
    std::int64_t loads = 0;
    std::int64_t binning_downloads = 0;
    resources.progress = [&](const Progress& progress) {
        if (progress.stage != "counting" || loads++ > 0) return;
        binning_downloads = std::exchange(machine().overlapped_downloads, 0);
        machine().overlapped_uploads = 0;
    };
    Workspace watched(resources);
    const Reads reads = synthetic_reads(6000, 50'000);
    new_machine(kMiB);
    RowSpool rows(workspace.pages, 31);
    make_cuda_engine(0, watched)
        ->count(*pack_reads(reads, 31, workspace), {31, true}, {.min_count = 8}, false, rows);
    EXPECT_TRUE(to_counts(rows, 31) == naive_count(reads, {31, true}, 8));
    EXPECT_GT(loads, 5);
    EXPECT_GT(binning_downloads, 0);
    EXPECT_GE(machine().overlapped_uploads, loads - 1);
    EXPECT_GE(machine().overlapped_downloads, loads - 1);
}

TEST_F(Faults, ReadsSentAheadAreUsedOnlyIfTheyAreAllThere) {
    const Reads reads = awkward_reads(random, 1500);
    const Counts expected = naive_count(reads, {31, true}, 30);
    const auto uploads_after = [&](const Reads& ahead, std::uint64_t memory) {
        new_machine(memory);
        const std::unique_ptr<CudaEngine> gpu = make_cuda_engine(0, workspace);
        const std::unique_ptr<PackedReads> whole = pack_reads(reads, 31, workspace);
        pack_reads(ahead, 31, workspace)->for_each([&](const PackedBatch& batch) { gpu->send_ahead(batch); });
        RowSpool rows(workspace.pages, 31);
        gpu->count(*whole, {31, true}, {.min_count = 30}, false, rows);
        EXPECT_TRUE(to_counts(rows, 31) == expected);
        return machine().bytes_uploaded;
    };
    // Each chunk carries a few bytes of the next, and chunks that are sent ahead have another size.
    const std::uint64_t once = uploads_after({}, 4 * kMiB) * 101 / 100;
    EXPECT_LT(uploads_after(reads, 4 * kMiB), once);
    EXPECT_GT(uploads_after({reads.begin(), reads.begin() + 700}, 4 * kMiB), once);
    EXPECT_GT(uploads_after(reads, 100 * kKiB), once);
}

TEST_F(Faults, TheStandInDefersWorkAndRefusesMisuse) {
    const gpu::CurrentDevice current(0);
    const gpu::Device gpu(0, workspace, kWholeGpu);
    cudaStream_t stream = gpu.compute.get();
    const gpu::DeviceBuffer<std::uint64_t> device(gpu, 4);
    const gpu::PinnedBuffer<std::uint8_t> pinned(gpu, 1);
    gpu.compute.copy(pinned.data(), device.data(), 1, cudaMemcpyDeviceToHost);
    EXPECT_EQ(*pinned.data(), 0x5a);
    gpu.settle();
    EXPECT_EQ(*pinned.data(), 0xa5);

    int value = 7;
    EXPECT_EQ(cudaMemcpyAsync(&value, device.data(), 4, cudaMemcpyDeviceToHost, stream),
              cudaErrorInvalidValue);
    EXPECT_EQ(cudaMemcpyAsync(device.data(), &value, 4, cudaMemcpyHostToDevice, stream),
              cudaErrorInvalidValue);
    EXPECT_EQ(cudaMemsetAsync(device.data(), 0, 33, stream), cudaErrorInvalidValue);
    EXPECT_EQ(stand_in::launch({{1}, {1025}, stream}, {}, {}, [] {}), cudaErrorInvalidConfiguration);
    EXPECT_EQ(stand_in::launch({{1}, {1}, stream}, {&value}, {}, [] {}), cudaErrorInvalidValue);

    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_DEATH(*static_cast<volatile std::uint64_t*>(device.data()) = 1, "");
    const auto diverge = [&] {
        stand_in::launch({{1}, {64}, stream}, {}, {}, [] {
            if (threadIdx.x != 7) __syncthreads();
        });
        gpu.settle();
    };
    EXPECT_DEATH(diverge(), "a barrier was not reached");
}

}  // namespace
}  // namespace spriss::test
