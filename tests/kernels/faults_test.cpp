// What only the stand-in can show of the CUDA engine: failures of the device, and how work is queued.
#include "kernels/context.cuh"
#include "kernels/download.cuh"
#include "stand_in_test.hpp"

#include <cub/device/device_select.cuh>

namespace spriss::test {
namespace {

class Faults : public StandInTest {
protected:
    Counts count(const Reads& reads, std::uint64_t min_count) {
        RowSpool rows(workspace.pages, 31);
        make_cuda_engine(1, workspace)
            ->count(*pack_reads(reads, 31, workspace), {31, true}, {.min_count = min_count}, false, rows);
        return to_counts(rows, 31);
    }

    std::vector<std::uint64_t> tally(const Reads& reads, std::size_t candidates) {
        KmerList kmers(31);
        for (NarrowWord kmer = 0; kmer < candidates; ++kmer) kmers.push_back(OwnedKmer::of(kmer));
        return make_cuda_engine(1, workspace)->tally(*pack_reads(reads, 31, workspace), {31, true}, kmers, 0);
    }
};

TEST_F(Faults, EveryFailedCallIsAnErrorAndLeaksNothing) {
    Reads reads = awkward_reads(random, 10);
    reads.emplace_back(2500, 'G');
    const Counts expected = naive_count(reads, {31, true}, 2);
    const auto work = [&] {
        EXPECT_TRUE(count(reads, 2) == expected);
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
    for (const auto& [spoil, symptom] :
         {std::pair(Spoil::selected_item, "fail their checksum"),
          std::pair(Spoil::selected_order, "out of order"),
          std::pair(Spoil::selected_size, "wrong number of rows"), std::pair(Spoil::sort, "misplaced"),
          std::pair(Spoil::scan, "misplaced")}) {
        machine().spoil = spoil;
        EXPECT_THAT(error_of([&] { count(reads, 1); }), HasSubstr(symptom));
    }
    machine().spoil = Spoil::download;
    EXPECT_THAT(error_of([&] { tally(reads, 100); }), HasSubstr("tallied counts fail their checksum"));
}

TEST_F(Faults, CancellingEndsAResidentPassAndFreesNothingEarly) {
    const Reads reads = synthetic_reads(3000, 50'000);
    new_machine(512 * kKiB);
    count(reads, 2);
    const std::int64_t launches = machine().launches;
    ASSERT_LT(machine().bytes_uploaded, 200'000U) << "the reads were to stay on the card";
    for (std::int64_t last = launches / 2; last < launches / 2 + 16; ++last) {
        new_machine(512 * kKiB);
        machine().on_launch = [&] { *resources.cancel = machine().launches >= last; };
        EXPECT_THROW(count(reads, 2), Cancelled);
        EXPECT_LE(machine().launches, last + 2);  // a pass has two kernels after its 11 chunks
        *resources.cancel = false;
    }
}

TEST_F(Faults, TheCallersContextIsRestoredAndNoneIsMadeOnAnotherCard) {
    const auto context = [] {
        CUcontext current = nullptr;
        cuCtxGetCurrent(&current);
        return current;
    };
    const Reads reads = awkward_reads(random, 100);
    const auto work = [&] {
        cuda_devices_by_free_memory();
        count(reads, 2);
        tally(reads, 1);
        const std::unique_ptr<CudaEngine> unused = make_cuda_engine(1, workspace);
        pack_reads(reads, 31, workspace)->for_each([&](const PackedBatch& batch) {
            unused->send_ahead(batch);
        });
    };
    work();
    EXPECT_EQ(context(), nullptr);
    EXPECT_EQ(machine().cards[0].context_users, 0);

    const gpu::CurrentDevice callers(0);
    const CUctx_st* before = context();
    work();
    EXPECT_EQ(context(), before);
}

TEST_F(Faults, StaysWithinFreeMemoryAndSendsReadsAgainOnlyIfTheyDoNotFit) {
    const Reads reads = awkward_reads(random, 1500);
    const Counts expected = naive_count(reads, {31, true}, 30);
    std::vector<std::uint64_t> uploads;
    for (const std::uint64_t memory : {100 * kKiB, 400 * kKiB}) {
        new_machine(memory);
        EXPECT_TRUE(count(reads, 30) == expected);
        uploads.push_back(machine().bytes_uploaded);
    }
    EXPECT_GT(uploads[0], 20 * uploads[1]);
}

TEST_F(Faults, CopiesBackOnlyTheSurvivors) {
    new_machine(8 * kMiB);
    EXPECT_TRUE(count({random_bases(random, 200'000)}, 2).empty());
    EXPECT_LT(machine().bytes_downloaded, 200'000 * 8 / 2);
}

TEST_F(Faults, SurvivorsComeDownWhileTheNextPassIsQueued) {
    std::int64_t passes = 0;
    resources.progress = [&](const Progress& progress) { passes += progress.stage == "counting" ? 1 : 0; };
    Workspace watched(resources);
    const Reads reads = synthetic_reads(3000, 50'000);
    new_machine(kMiB);
    RowSpool rows(workspace.pages, 31);
    make_cuda_engine(0, watched)
        ->count(*pack_reads(reads, 31, workspace), {31, true}, {.min_count = 8}, false, rows);
    EXPECT_TRUE(to_counts(rows, 31) == naive_count(reads, {31, true}, 8));
    EXPECT_GT(passes, 5);
    EXPECT_GE(machine().overlapped_downloads, passes - 1);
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
    const std::uint64_t once = uploads_after({}, kMiB);
    EXPECT_EQ(uploads_after(reads, kMiB), once);
    EXPECT_GT(uploads_after({reads.begin(), reads.begin() + 700}, kMiB), once);
    EXPECT_GT(uploads_after(reads, 100 * kKiB), once);
}

TEST_F(Faults, TheStandInDefersWorkAndRefusesMisuse) {
    const gpu::CurrentDevice current(0);
    const gpu::Device card(0, workspace, kWholeCard);
    cudaStream_t stream = card.compute.get();
    const gpu::DeviceBuffer<std::uint64_t> device(card, 4);
    const gpu::PinnedBuffer<std::uint8_t> pinned(card, 1);
    card.compute.copy(pinned.data(), device.data(), 1, cudaMemcpyDeviceToHost);
    EXPECT_EQ(*pinned.data(), 0x5a);
    card.settle();
    EXPECT_EQ(*pinned.data(), 0xa5);

    int value = 7;
    EXPECT_EQ(cudaMemcpyAsync(&value, device.data(), 4, cudaMemcpyDeviceToHost, stream),
              cudaErrorInvalidValue);
    EXPECT_EQ(cudaMemcpyAsync(&value, &value, 4, cudaMemcpyHostToDevice, stream), cudaErrorInvalidValue);
    EXPECT_EQ(cudaMemsetAsync(device.data(), 0, 33, stream), cudaErrorInvalidValue);
    EXPECT_EQ(stand_in::launch({{1}, {1025}, stream}, {}, [] {}), cudaErrorInvalidConfiguration);
    EXPECT_EQ(stand_in::launch({{1}, {1}, stream}, {&value}, [] {}), cudaErrorInvalidValue);

    const gpu::DeviceBuffer<char> storage(card, 512);
    std::size_t bytes = storage.size();
    std::uint64_t* items = device.data();
    EXPECT_EQ(cub::DeviceSelect::Flagged(storage.data(), bytes, items, items + 1, items + 2, 1, stream),
              cudaErrorInvalidValue);
    EXPECT_EQ(
        cub::DeviceSelect::Flagged(storage.data(), bytes, items, items + 1, items + 3, items + 2, 1, stream),
        cudaSuccess);
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_DEATH(*static_cast<volatile std::uint64_t*>(items) = 1, "");
}

}  // namespace
}  // namespace spriss::test
