// The only file with CUB's and Thrust's kernels.
#include "kernels/pass_buffers.cuh"

#include <thrust/execution_policy.h>
#include <thrust/scan.h>
#include <thrust/system_error.h>
#include <cub/device/device_merge_sort.cuh>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_run_length_encode.cuh>
#include <cub/device/device_select.cuh>

#include "shared/kmer_word.hpp"

namespace spriss::gpu {
namespace {

// CUB's run-length encoding takes an int.
constexpr std::uint64_t kMaxPassKeys = std::uint64_t{1} << 30;

struct Ascending {
    template <class Word>
    __host__ __device__ bool operator()(const Word& one, const Word& other) const {
        return one < other;
    }
};

// Each of these gives a call that takes CUB's storage and its size.
template <class Word>
auto sort_call(cub::DoubleBuffer<Word>& both, std::uint64_t size, unsigned bits, const Stream& stream) {
    return [=, &both, &stream](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceRadixSort::SortKeys(storage, bytes, both, static_cast<int>(size), 0,
                                                    static_cast<int>(bits), stream.get()));
    };
}

// The radix sort of CUDA 12.0 takes only built-in keys.
template <unsigned kSize>
auto sort_call(cub::DoubleBuffer<detail::Limbs<kSize>>& both, std::uint64_t size, unsigned /*bits*/,
               const Stream& stream) {
    return [=, &both, &stream](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceMergeSort::SortKeys(storage, bytes, both.Current(), static_cast<int>(size),
                                                    Ascending(), stream.get()));
    };
}

template <class Word>
auto encode_call(const Word* keys, std::uint64_t size, Word* unique, Counter* counts, Counter* runs,
                 const Stream& stream) {
    return [=, &stream](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceRunLengthEncode::Encode(storage, bytes, keys, unique, counts, runs,
                                                        static_cast<int>(size), stream.get()));
    };
}

// Never in place: with CUDA 12.2 to 12.6, one block may then overwrite what another has yet to read.
template <class T>
auto select_call(const T* from, const std::uint8_t* flags, std::uint64_t size, T* to, Counter* selected,
                 const Stream& stream) {
    return [=, &stream](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceSelect::Flagged(storage, bytes, from, flags, to, selected,
                                                static_cast<int>(size), stream.get()));
    };
}

// Given no storage, a call only says how much it needs.
template <class Call>
std::size_t storage_for(Call call) {
    std::size_t bytes = 0;
    call(nullptr, bytes);
    return std::max<std::size_t>(bytes, 1);
}

// CUB does not promise that fewer keys need less storage, so it is asked each time.
template <class Call>
void run_with(Scratch& scratch, Call call) {
    std::size_t bytes = storage_for(call);
    call(scratch.allocate(static_cast<std::ptrdiff_t>(bytes)), bytes);
}

}  // namespace

template <class Word>
PassBuffers<Word>::PassBuffers(const Device& device, std::uint64_t wanted, std::uint64_t bytes,
                               unsigned key_bits)
    : stream_(device.compute),
      capacity_(std::min({wanted, bytes / kBytesPerKey, kMaxPassKeys})),
      scratch_(device) {
    while (capacity_ > 0 && capacity_ * kBytesPerKey + storage_bytes(key_bits) > bytes)
        capacity_ -= capacity_ / 32 + 1;
    if (capacity_ == 0) device.out_of_memory();
    scratch_.allocate(static_cast<std::ptrdiff_t>(storage_bytes(key_bits)));
    for (DeviceBuffer<Word>* buffer : {&keys_, &spare_, &counts_}) *buffer = {device, capacity_};
    flags_ = {device, capacity_};
}

template <class Word>
std::size_t PassBuffers<Word>::storage_bytes(unsigned key_bits) const {
    cub::DoubleBuffer<Word> none(nullptr, nullptr);
    return std::max(
        {storage_for(sort_call(none, capacity_, key_bits, stream_)),
         storage_for(encode_call<Word>(nullptr, capacity_, nullptr, nullptr, nullptr, stream_)),
         storage_for(select_call<Word>(nullptr, nullptr, capacity_, nullptr, nullptr, stream_)),
         storage_for(select_call<Counter>(nullptr, nullptr, capacity_, nullptr, nullptr, stream_))});
}

template <class Word>
void PassBuffers<Word>::place(const Counter* sizes, std::uint32_t buckets, Counter* starts) {
    try {
        thrust::exclusive_scan(thrust::cuda::par_nosync(scratch_).on(stream_.get()), sizes, sizes + buckets,
                               starts);
    } catch (const thrust::system_error& error) {
        check(static_cast<cudaError_t>(error.code().value()), "thrust::exclusive_scan", __FILE__, __LINE__);
    }
}

template <class Word>
void PassBuffers<Word>::sort(std::uint64_t size, unsigned bits) {
    cub::DoubleBuffer<Word> both(keys_.data(), spare_.data());
    run_with(scratch_, sort_call(both, size, bits, stream_));
    if (both.Current() != keys_.data()) std::swap(keys_, spare_);
}

template <class Word>
void PassBuffers<Word>::reduce(std::uint64_t size, Counter* distinct) {
    run_with(scratch_, encode_call(keys(), size, spare_.data(), counts(), distinct, stream_));
    std::swap(keys_, spare_);
}

template <class Word>
void PassBuffers<Word>::select(std::uint64_t size, Counter* selected) {
    run_with(scratch_, select_call(keys(), flags(), size, spare_.data(), selected, stream_));
    std::swap(keys_, counts_);
    const auto* all_counts = reinterpret_cast<const Counter*>(keys_.data());
    run_with(scratch_, select_call(all_counts, flags(), size, counts(), selected, stream_));
}

template class PassBuffers<detail::NarrowWord>;
template class PassBuffers<detail::WideWord>;
template class PassBuffers<detail::LongWord>;
template class PassBuffers<detail::LongestWord>;

}  // namespace spriss::gpu
