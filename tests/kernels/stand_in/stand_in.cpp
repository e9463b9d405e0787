#include "stand_in.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <random>

#include "host/system/memory.hpp"

namespace {

struct Queue {
    int device = 0;
    std::deque<std::function<void()>> work;
    std::uint64_t finished = 0;

    [[nodiscard]] std::uint64_t end() const { return finished + work.size(); }
    void run_to(std::uint64_t position) {
        for (; finished < position; ++finished) {
            work.front()();
            work.pop_front();
        }
    }
};

class DeviceMemory {
public:
    explicit DeviceMemory(std::size_t bytes)
        : bytes_(bytes), span_(spriss::divide_up(bytes, page()) * page()), mapping_(span_ + page()) {
        std::memset(mapping_.data(), 0xa5, span_);
        mprotect(mapping_.data(), span_ + page(), PROT_NONE);
    }

    // It ends at the guard page. A size is a multiple of its type's, so the start is aligned for that type.
    [[nodiscard]] char* start() const { return static_cast<char*>(mapping_.data()) + span_ - bytes_; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    void expose(bool exposed) const {
        mprotect(mapping_.data(), span_, exposed ? PROT_READ | PROT_WRITE : PROT_NONE);
    }

private:
    static std::size_t page() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

    std::size_t bytes_;
    std::size_t span_;
    spriss::Mapping mapping_;
};

struct Driver {
    std::mutex mutex;
    std::map<const void*, DeviceMemory> memory;
    std::map<const void*, std::vector<char>> pinned;
    std::vector<std::weak_ptr<Queue>> queues;
    std::mt19937 random{1};  // NOLINT(cert-msc*): failures must repeat

    [[nodiscard]] bool on_device(stand_in::Range range) const {
        const auto after = memory.upper_bound(range.start);
        if (after == memory.begin()) return false;
        const DeviceMemory& block = std::prev(after)->second;
        return static_cast<const char*>(range.start) + std::max<std::size_t>(range.bytes, 1) <=
               block.start() + block.bytes();
    }

    void run(Queue& queue, std::uint64_t position) {
        if (queue.finished >= position) return;
        for (const auto& block : memory) block.second.expose(true);
        queue.run_to(position);
        for (const auto& block : memory) block.second.expose(false);
    }

    void run_all() {
        std::erase_if(queues, [](const auto& queue) { return queue.expired(); });
        for (const auto& weak : queues) {
            if (const auto queue = weak.lock()) run(*queue, queue->end());
        }
    }
};

Driver& driver() {
    static Driver instance;
    return instance;
}

int& current_device() {
    thread_local int device = 0;
    return device;
}

// A call that can fail. A failure drops the queued work, as a fault on the device does.
template <class Body>
cudaError_t call(Body body) {
    const std::scoped_lock lock(driver().mutex);
    if (stand_in::machine().calls++ == stand_in::machine().failing_call) {
        for (const auto& weak : driver().queues) {
            if (const auto queue = weak.lock()) std::ranges::fill(queue->work, [] {});
        }
        return cudaErrorLaunchFailure;
    }
    if constexpr (std::is_void_v<decltype(body())>) {
        body();
        return cudaSuccess;
    } else {
        return body();
    }
}

template <class Body>
cudaError_t release(Body body) {
    const std::scoped_lock lock(driver().mutex);
    driver().run_all();
    body();
    --stand_in::machine().live_resources;
    return cudaSuccess;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, *-owning-memory): the names and the ownership are CUDA's
struct CUstream_st {
    std::shared_ptr<Queue> queue = std::make_shared<Queue>();
};

struct CUevent_st {
    std::shared_ptr<Queue> queue;
    std::uint64_t position = 0;
};

const char* cudaGetErrorName(cudaError_t /*status*/) { return "cudaErrorOfTheStandIn"; }
const char* cudaGetErrorString(cudaError_t /*status*/) { return "refused by the stand-in"; }
cudaError_t cudaGetLastError() { return cudaSuccess; }

cudaError_t cudaDriverGetVersion(int* version) {
    return call([&] { *version = stand_in::machine().driver_version; });
}

cudaError_t cudaGetDeviceCount(int* count) {
    return call([&] {
        if (stand_in::machine().driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
        *count = stand_in::machine().devices;
        return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
    });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* card, int /*device*/) {
    return call([&] { *card = {"host stand-in, not a GPU", stand_in::machine().memory, 0, 0}; });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr /*attribute*/, int /*device*/) {
    return call([&] { *value = 1; });
}

cudaError_t cudaSetDevice(int device) {
    return call([&] {
        if (device >= stand_in::machine().devices) return cudaErrorInvalidDevice;
        current_device() = device;
        return cudaSuccess;
    });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
    return call([&] {
        *total = stand_in::machine().memory;
        *free = *total - stand_in::machine().memory_in_use;
    });
}

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
    return call([&] {
        stand_in::Machine& machine = stand_in::machine();
        if (machine.memory_in_use + bytes > machine.memory) return cudaErrorMemoryAllocation;
        DeviceMemory block(spriss::divide_up(bytes, 8) * 8);  // a buffer of bytes may hold words
        machine.memory_in_use += block.bytes();
        ++machine.live_resources;
        *pointer = block.start();
        driver().memory.emplace(*pointer, std::move(block));
        return cudaSuccess;
    });
}

cudaError_t cudaFree(void* pointer) {
    return release([&] {
        stand_in::machine().memory_in_use -= driver().memory.at(pointer).bytes();
        driver().memory.erase(pointer);
    });
}

cudaError_t cudaMallocHost(void** pointer, std::size_t bytes) {
    return call([&] {
        std::vector<char> block(bytes, 0x5a);
        *pointer = block.data();
        driver().pinned.emplace(*pointer, std::move(block));
        ++stand_in::machine().live_resources;
    });
}

cudaError_t cudaFreeHost(void* pointer) {
    return release([&] { driver().pinned.erase(pointer); });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (const std::scoped_lock lock(driver().mutex); driver().on_device({up ? from : to, 1}))
        return cudaErrorInvalidValue;
    return stand_in::enqueue(stream, {{up ? to : from, bytes}}, [=] {
        stand_in::Machine& machine = stand_in::machine();
        std::memcpy(to, from, bytes);
        (up ? machine.bytes_uploaded : machine.bytes_downloaded) += bytes;
        if (!up && machine.flip_bits && bytes > 8) static_cast<char*>(to)[bytes - 8] ^= 1;
    });
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
    return stand_in::enqueue(stream, {{to, bytes}}, [=] { std::memset(to, value, bytes); });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
    return call([&] {
        *stream = new CUstream_st;
        (*stream)->queue->device = current_device();
        driver().queues.push_back((*stream)->queue);
        ++stand_in::machine().live_resources;
    });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    return release([&] { delete stream; });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return call([&] { driver().run(*stream->queue, stream->queue->end()); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
    return stand_in::enqueue(stream, {}, [as_recorded = *event] {
        if (as_recorded.queue) as_recorded.queue->run_to(as_recorded.position);
    });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
    return call([&] {
        *event = new CUevent_st;
        ++stand_in::machine().live_resources;
    });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    return release([&] { delete event; });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    return call([&] { *event = {stream->queue, stream->queue->end()}; });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    return call([&] {
        if (event->queue) driver().run(*event->queue, event->position);
    });
}
// NOLINTEND(readability-identifier-naming, *-owning-memory)

namespace stand_in {

Machine& machine() {
    static Machine instance;
    return instance;
}

cudaError_t query() {
    return call([] {});
}

cudaError_t enqueue(cudaStream_t stream, const std::vector<Range>& ranges, std::function<void()> work) {
    return call([&] {
        if (stream == nullptr || stream->queue->device != current_device())
            return cudaErrorInvalidResourceHandle;
        for (const Range& range : ranges) {
            const auto overlaps = [&](const Range& other) {
                return &other != &range && other.start >= range.start &&
                       other.start < static_cast<const char*>(range.start) + range.bytes;
            };
            if (!driver().on_device(range) || std::ranges::any_of(ranges, overlaps))
                return cudaErrorInvalidValue;
        }
        stream->queue->work.push_back(std::move(work));
        return cudaSuccess;
    });
}

cudaError_t launch(const cudaLaunchConfig_t& config, const std::vector<const void*>& pointers,
                   std::function<void()> thread) {
    const dim3 grid = config.gridDim;
    const dim3 block = config.blockDim;
    if (grid.x == 0 || grid.x > 0x7fffffff || block.x == 0 || block.x > 1024 ||
        grid.y * grid.z * block.y * block.z != 1) {
        return cudaErrorInvalidConfiguration;
    }
    if (machine().launch_status != cudaSuccess) return machine().launch_status;
    std::vector<Range> ranges;
    for (const void* pointer : pointers) {
        if (pointer != nullptr) ranges.push_back({pointer, 0});
    }
    return enqueue(config.stream, ranges, [grid, block, thread = std::move(thread)] {
        std::vector<unsigned> order(std::size_t{grid.x} * block.x);
        std::iota(order.begin(), order.end(), 0U);
        std::ranges::shuffle(order, driver().random);
        gridDim = grid;
        blockDim = block;
        for (const unsigned index : order) {
            blockIdx.x = index / block.x;
            threadIdx.x = index % block.x;
            thread();
        }
    });
}

}  // namespace stand_in
