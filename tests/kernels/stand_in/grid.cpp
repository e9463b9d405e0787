// Each device thread is a fiber, so that it can wait at a barrier.
#include "grid.hpp"

#include <array>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

#include <boost/context/fiber.hpp>
#include <boost/context/pooled_fixedsize_stack.hpp>

namespace {

constexpr unsigned kWarpSize = 32;

using boost::context::fiber;

struct Barrier {
    unsigned arrived = 0;
    unsigned votes = 0;
    unsigned last_votes = 0;  // of the round that ended
    unsigned round = 0;
};

struct DeviceThread {
    fiber context;
    const Barrier* barrier = nullptr;
    unsigned round = 0;  // that it waits to end
};

struct Block {
    Barrier all;
    std::array<Barrier, 1024 / kWarpSize> warps;
    std::vector<DeviceThread> threads;
    fiber scheduler;
    // The size is not a power of two, or the tops of all stacks would share a few sets of the cache.
    boost::context::pooled_fixedsize_stack stacks{(64 << 10) + 320};
};

// The driver's lock lets only one kernel run at a time.
Block& running() {
    static Block block;
    return block;
}

unsigned wait_at(Barrier& barrier, unsigned members, unsigned vote) {
    barrier.votes |= vote;
    if (++barrier.arrived == members) {
        barrier = {0, 0, barrier.votes, barrier.round + 1};
    } else {
        Block& block = running();
        block.threads[threadIdx.x].barrier = &barrier;
        block.threads[threadIdx.x].round = barrier.round;
        block.scheduler = std::move(block.scheduler).resume();
    }
    return barrier.last_votes;
}

std::vector<unsigned> shuffled(unsigned size, std::mt19937& random) {
    std::vector<unsigned> order(size);
    std::iota(order.begin(), order.end(), 0U);
    std::ranges::shuffle(order, random);
    return order;
}

[[noreturn]] void fail(const char* cause) {
    static_cast<void>(std::fputs(cause, stderr));
    std::abort();
}

void run_block(const std::vector<unsigned>& order, const std::function<void()>& body) {
    Block& block = running();
    block.threads.resize(order.size());
    for (DeviceThread& thread : block.threads) {
        thread = {fiber(std::allocator_arg, block.stacks, [&](fiber&& scheduler) {
            block.scheduler = std::move(scheduler);
            body();
            return std::move(block.scheduler);
        })};
    }
    for (std::size_t left = order.size(); left > 0;) {
        bool moved = false;
        for (const unsigned index : order) {
            DeviceThread& thread = block.threads[index];
            if (!thread.context || (thread.barrier != nullptr && thread.barrier->round == thread.round))
                continue;
            threadIdx.x = index;
            thread.context = std::move(thread.context).resume();
            if (!thread.context) --left;
            moved = true;
        }
        if (!moved) fail("The stand-in: a barrier was not reached by all of its threads.\n");
    }
}

}  // namespace

// NOLINTBEGIN(*-naming): the names are CUDA's
void __syncthreads() { wait_at(running().all, blockDim.x, 0); }

unsigned __ballot_sync(unsigned mask, bool predicate) {
    if (mask != ~0U) fail("The stand-in has only ballots of whole warps.\n");
    return wait_at(running().warps[threadIdx.x / kWarpSize], kWarpSize,
                   (predicate ? 1U : 0U) << threadIdx.x % kWarpSize);
}
// NOLINTEND(*-naming)

void stand_in::run_grid(dim3 grid, dim3 block, const std::function<void()>& thread, std::mt19937& random) {
    gridDim = grid;
    blockDim = block;
    const std::vector<unsigned> threads = shuffled(block.x, random);
    for (const unsigned index : shuffled(grid.x, random)) {
        blockIdx.x = index;
        run_block(threads, thread);
    }
}
