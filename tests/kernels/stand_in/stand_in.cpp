#include "stand_in.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <string_view>

#include "cuda.h"
#include "grid.hpp"
#include "host/system/memory.hpp"

namespace {

using Clock = std::chrono::steady_clock;

struct Work {
    std::function<void()> body;
    std::vector<const void*> memory;
    bool is_kernel = false;
};

struct Queue {
    int device = 0;
    std::deque<Work> work;
    std::uint64_t finished = 0;

    [[nodiscard]] std::uint64_t end() const { return finished + work.size(); }
    void run_to(std::uint64_t position) {
        for (; finished < position; ++finished) {
            work.front().body();
            work.pop_front();
        }
    }
};

class DeviceMemory {
public:
    DeviceMemory(std::size_t bytes, int device)
        : device_(device),
          bytes_(bytes),
          span_(spriss::divide_up(bytes, page()) * page()),
          mapping_(span_ + page()) {
        std::memset(mapping_.data(), 0xa5, span_);
        mprotect(mapping_.data(), span_ + page(), PROT_NONE);
    }

    // It ends at the guard page. A size is a multiple of its type's, so the start is aligned for that type.
    [[nodiscard]] char* start() const { return static_cast<char*>(mapping_.data()) + span_ - bytes_; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    [[nodiscard]] int device() const { return device_; }
    void expose(bool exposed) const {
        mprotect(mapping_.data(), span_, exposed ? PROT_READ | PROT_WRITE : PROT_NONE);
    }

private:
    static std::size_t page() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

    int device_;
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
        const auto offset =
            reinterpret_cast<std::uintptr_t>(range.start) - reinterpret_cast<std::uintptr_t>(block.start());
        return offset < block.bytes() && range.bytes <= block.bytes() - offset;
    }

    [[nodiscard]] bool is_pinned(const void* start) const {
        const auto after = pinned.upper_bound(start);
        if (after == pinned.begin()) return false;
        const std::vector<char>& block = std::prev(after)->second;
        return start < block.data() + block.size();
    }

    template <class Visit>
    void each_queue(Visit visit) {
        std::erase_if(queues, [](const auto& queue) { return queue.expired(); });
        // A visit may change the list, or drop a queue's last other owner.
        std::vector<std::shared_ptr<Queue>> held;
        for (const std::weak_ptr<Queue>& listed : queues)
            if (std::shared_ptr<Queue> queue = listed.lock()) held.push_back(std::move(queue));
        for (const std::shared_ptr<Queue>& queue : held) visit(*queue);
    }

    template <class Test>
    bool any_work(Test test) {
        bool found = false;
        each_queue([&](const Queue& queue) { found = found || std::ranges::any_of(queue.work, test); });
        return found;
    }

    void run(Queue& queue, std::uint64_t position) {
        if (queue.finished >= position) return;
        stand_in::Machine& machine = stand_in::machine();
        const std::uint64_t downloaded = machine.bytes_downloaded;
        for (const auto& block : memory) block.second.expose(true);
        queue.run_to(position);
        for (const auto& block : memory) block.second.expose(false);
        if (machine.bytes_downloaded > downloaded && any_work(std::mem_fn(&Work::is_kernel)))
            ++machine.overlapped_downloads;
    }

    void before_free(const void* start, std::size_t bytes) {
        const auto is_inside = [&](const void* at) {
            return at >= start && at < static_cast<const char*>(start) + bytes;
        };
        if (!any_work([&](const Work& work) { return std::ranges::any_of(work.memory, is_inside); })) return;
        ++stand_in::machine().early_frees;
        each_queue([&](Queue& queue) { run(queue, queue.end()); });
    }
};

Driver& driver() {
    static Driver instance;
    return instance;
}

stand_in::Gpu& gpu_of(int device) { return stand_in::machine().gpus.at(static_cast<std::size_t>(device)); }

// -1 in a thread that has no context.
int& current_device() {
    thread_local int device = -1;
    return device;
}

// A call that can fail. Waiting needs no memory.
template <class Body>
cudaError_t call(Body body, bool is_wait = false) {
    const std::scoped_lock lock(driver().mutex);
    stand_in::Machine& machine = stand_in::machine();
    const std::int64_t number = machine.calls++;
    if (machine.failing_call >= 0 && number >= machine.failing_call) {
        driver().each_queue([](Queue& queue) { std::ranges::fill(queue.work, Work{[] {}, {}}); });
        return cudaErrorLaunchFailure;
    }
    if (!is_wait && machine.first_short_call >= 0 && number >= machine.first_short_call &&
        machine.shortages < machine.short_calls) {
        ++machine.shortages;
        return cudaErrorMemoryAllocation;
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
    // The runtime would make a context on the first GPU for it.
    if (current_device() < 0) ++gpu_of(0).context_users;
    body();
    --stand_in::machine().live_resources;
    return cudaSuccess;
}

cudaError_t push(cudaStream_t stream, const std::vector<stand_in::Range>& ranges, Work work);

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, *-owning-memory): the names and the ownership are CUDA's
struct CUstream_st {
    std::shared_ptr<Queue> queue = std::make_shared<Queue>();
};

struct CUevent_st {
    std::shared_ptr<Queue> queue;
    std::uint64_t position = 0;
    std::shared_ptr<Clock::time_point> time;  // if it keeps one
};

struct CUctx_st {};

namespace {

std::array<CUctx_st, stand_in::kMaxDevices>& contexts() {
    static std::array<CUctx_st, stand_in::kMaxDevices> all;
    return all;
}

}  // namespace

CUresult cuCtxGetCurrent(CUcontext* context) {
    *context = current_device() < 0 ? nullptr : contexts().data() + current_device();
    return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context) {
    current_device() = context == nullptr ? -1 : static_cast<int>(context - contexts().data());
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) {
    *device = ordinal;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
    return static_cast<CUresult>(call([&] {
        ++gpu_of(device).context_users;
        *context = contexts().data() + device;
    }));
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
    const std::scoped_lock lock(driver().mutex);
    --gpu_of(device).context_users;
    return CUDA_SUCCESS;
}

CUresult cuMemGetInfo(std::size_t* free, std::size_t* total) {
    return static_cast<CUresult>(cudaMemGetInfo(free, total));
}

cudaError_t cudaGetDriverEntryPointByVersion(const char* name, void** function, unsigned version,
                                             unsigned long long /*flags*/) {
    if (static_cast<int>(version) > stand_in::machine().driver_version) return cudaErrorInvalidValue;
    const auto offer = [&](std::string_view offered, auto* one) {
        if (name == offered) *function = reinterpret_cast<void*>(one);
    };
    offer("cuCtxGetCurrent", cuCtxGetCurrent);
    offer("cuCtxSetCurrent", cuCtxSetCurrent);
    offer("cuDeviceGet", cuDeviceGet);
    offer("cuDevicePrimaryCtxRetain", cuDevicePrimaryCtxRetain);
    offer("cuDevicePrimaryCtxRelease", cuDevicePrimaryCtxRelease);
    offer("cuMemGetInfo", cuMemGetInfo);
    return cudaSuccess;
}

const char* cudaGetErrorName(cudaError_t /*status*/) { return "cudaErrorOfTheStandIn"; }
const char* cudaGetErrorString(cudaError_t /*status*/) { return "refused by the stand-in"; }
cudaError_t cudaGetLastError() { return cudaSuccess; }

cudaError_t cudaDriverGetVersion(int* version) {
    return call([&] { *version = stand_in::machine().driver_version; });
}

cudaError_t cudaGetDeviceCount(int* count) {
    return call([&] {
        // A driver serves any runtime of its major version.
        if (stand_in::machine().driver_version < CUDART_VERSION / 1000 * 1000)
            return cudaErrorInsufficientDriver;
        if (stand_in::machine().start_status != cudaSuccess) return stand_in::machine().start_status;
        *count = stand_in::machine().devices;
        return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
    });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
    return call([&] {
        *properties = {"host stand-in, not a GPU", gpu_of(device).memory, 0, 0,
                       stand_in::machine().integrated ? 1 : 0};
    });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr /*attribute*/, int /*device*/) {
    return call([&] { *value = 1; });
}

cudaError_t cudaSetDevice(int device) {
    return call([&] {
        if (device >= stand_in::machine().devices) return cudaErrorInvalidDevice;
        current_device() = device;
        ++gpu_of(device).context_users;
        return cudaSuccess;
    });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
    return call([&] {
        *total = gpu_of(current_device()).memory;
        *free = *total - gpu_of(current_device()).in_use;
    });
}

cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
    return call([&] {
        stand_in::Gpu& gpu = gpu_of(current_device());
        if (gpu.in_use + bytes > gpu.memory) return cudaErrorMemoryAllocation;
        DeviceMemory block(spriss::divide_up(bytes, 8) * 8, current_device());  // bytes may hold words
        gpu.in_use += block.bytes();
        gpu.most_in_use = std::max(gpu.most_in_use, gpu.in_use);
        ++stand_in::machine().live_resources;
        *pointer = block.start();
        driver().memory.emplace(*pointer, std::move(block));
        return cudaSuccess;
    });
}

cudaError_t cudaFree(void* pointer) {
    return release([&] {
        const DeviceMemory& block = driver().memory.at(pointer);
        driver().before_free(pointer, block.bytes());
        gpu_of(block.device()).in_use -= block.bytes();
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
    return release([&] {
        driver().before_free(pointer, driver().pinned.at(pointer).size());
        driver().pinned.erase(pointer);
    });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
    const bool up = kind == cudaMemcpyHostToDevice;
    const void* host = up ? from : to;
    {
        const std::scoped_lock lock(driver().mutex);
        if (!driver().is_pinned(host)) return cudaErrorInvalidValue;
        if (up) stand_in::machine().bytes_uploaded += bytes;
        if (up && driver().any_work(std::mem_fn(&Work::is_kernel))) ++stand_in::machine().overlapped_uploads;
    }
    const auto copy = [=] {
        stand_in::Machine& machine = stand_in::machine();
        std::memcpy(to, from, bytes);
        if (!up) machine.bytes_downloaded += bytes;
        if (machine.spoil == (up ? stand_in::Spoil::upload : stand_in::Spoil::download) && bytes > 64)
            static_cast<char*>(to)[up ? 0 : bytes - 4] ^= 1;
        if (machine.spoil == stand_in::Spoil::bin_ends && !up && bytes > 64)
            static_cast<char*>(to)[bytes - 1] |= 0x40;
    };
    return push(stream, {{up ? to : from, bytes}}, {copy, {host}});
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
    return release([&] {
        driver().run(*stream->queue, stream->queue->end());
        delete stream;
    });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return call([&] { driver().run(*stream->queue, stream->queue->end()); }, true);
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned /*flags*/) {
    return stand_in::enqueue(stream, {}, [as_recorded = *event] {
        if (as_recorded.queue) as_recorded.queue->run_to(as_recorded.position);
    });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
    return call([&] {
        *event = new CUevent_st;
        if (flags != cudaEventDisableTiming) (*event)->time = std::make_shared<Clock::time_point>();
        ++stand_in::machine().live_resources;
    });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    return release([&] { delete event; });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    return call([&] {
        if (event->time) stream->queue->work.push_back({[time = event->time] { *time = Clock::now(); }, {}});
        *event = {stream->queue, stream->queue->end(), event->time};
    });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    return call(
        [&] {
            if (event->queue) driver().run(*event->queue, event->position);
        },
        true);
}

cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
    return call([&] {
        for (const CUevent_st* event : {start, end}) {
            if (!event->time || !event->queue || event->queue->finished < event->position)
                return cudaErrorInvalidResourceHandle;
        }
        *milliseconds = std::chrono::duration<float, std::milli>(*end->time - *start->time).count();
        return cudaSuccess;
    });
}
// NOLINTEND(readability-identifier-naming, *-owning-memory)

namespace {

cudaError_t push(cudaStream_t stream, const std::vector<stand_in::Range>& ranges, Work work) {
    return call([&] {
        if (stream == nullptr || stream->queue->device != current_device())
            return cudaErrorInvalidResourceHandle;
        for (const stand_in::Range& range : ranges) {
            const auto overlaps = [&](const stand_in::Range& other) {
                return &other != &range && other.start >= range.start &&
                       other.start < static_cast<const char*>(range.start) + range.bytes;
            };
            if (!driver().on_device(range) || std::ranges::any_of(ranges, overlaps))
                return cudaErrorInvalidValue;
            work.memory.push_back(range.start);
        }
        if (work.is_kernel) {
            ++stand_in::machine().launches;
            if (stand_in::machine().on_launch) stand_in::machine().on_launch();
        }
        stream->queue->work.push_back(std::move(work));
        return cudaSuccess;
    });
}

}  // namespace

namespace stand_in {

Machine& machine() {
    static Machine instance;
    return instance;
}

cudaError_t query() {
    return call([] {});
}

cudaError_t enqueue(cudaStream_t stream, const std::vector<Range>& ranges, std::function<void()> work) {
    return push(stream, ranges, {std::move(work), {}});
}

cudaError_t launch(const cudaLaunchConfig_t& config, std::vector<const void*> pointers,
                   const std::vector<const void*>& maybe_pointers, std::function<void()> thread) {
    const dim3 grid = config.gridDim;
    const dim3 block = config.blockDim;
    if (grid.x == 0 || grid.x > 0x7fffffff || block.x == 0 || block.x > 1024 ||
        grid.y * grid.z * block.y * block.z != 1) {
        return cudaErrorInvalidConfiguration;
    }
    if (machine().launch_status != cudaSuccess) return machine().launch_status;
    {
        const std::scoped_lock lock(driver().mutex);
        std::ranges::copy_if(maybe_pointers, std::back_inserter(pointers),
                             [](const void* word) { return driver().on_device({word, 0}); });
    }
    std::vector<Range> ranges;
    for (const void* pointer : pointers) {
        if (pointer != nullptr) ranges.push_back({pointer, 0});
    }
    const auto body = [grid, block, thread = std::move(thread)] {
        run_grid(grid, block, thread, driver().random);
    };
    return push(config.stream, ranges, {body, {}, true});
}

}  // namespace stand_in
