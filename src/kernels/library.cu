// The only file with CUB's and Thrust's kernels.
#include "kernels/library.cuh"

#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/scan.h>
#include <thrust/system_error.h>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_select.cuh>

#include "shared/kmer_word.hpp"

namespace spriss::gpu {
namespace {

template <class To>
struct Convert {
    __host__ __device__ To operator()(std::uint8_t value) const { return static_cast<To>(value); }
};

struct LowestByte {
    __host__ __device__ std::uint32_t operator()(std::uint64_t key) const { return key & 0xff; }
};

struct HighestBits {
    __host__ __device__ std::uint64_t operator()(std::uint64_t key) const { return key >> (64 - bits); }

    unsigned bits;
};

struct Add {
    __host__ __device__ std::uint32_t operator()(std::uint32_t one, std::uint32_t other) const {
        return one + other;
    }
};

// Given no storage, a call of CUB only says how much it needs.
template <class Call>
void run_with(Scratch& scratch, Call call) {
    std::size_t bytes = 0;
    call(nullptr, bytes);
    bytes = std::max<std::size_t>(bytes, 1);
    call(scratch.allocate(static_cast<std::ptrdiff_t>(bytes)), bytes);
}

template <class T>
cub::DoubleBuffer<T> both_of(const Alternating<T>& buffers) {
    return {buffers.current.data(), buffers.spare.data()};
}

// A sort leaves its result in either buffer.
template <class T>
void follow(cub::DoubleBuffer<T>& both, Alternating<T>& buffers) {
    if (both.Current() != buffers.current.data()) buffers.swap();
}

template <class Kmers, class Weights, class Word>
void reduce_by_kmer(Scratch& scratch, const Stream& stream, Kmers kmers, Weights weights, std::uint64_t size,
                    const Reduced<Word>& out) {
    run_with(scratch, [&](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceReduce::ReduceByKey(storage, bytes, kmers, out.kmers, weights, out.counts,
                                                    out.size, Add(), static_cast<int>(size), stream.get()));
    });
}

}  // namespace

Library::Library(const Device& device)
    : stream_(device.compute), scratch_(device), least_bytes_(std::min(64 * kKiB, device.usable_bytes / 16)) {
    reserve(0);
}

void Library::reserve(std::uint64_t items) {
    scratch_.allocate(static_cast<std::ptrdiff_t>(least_bytes_ + kBytesPerItem * items));
}

void Library::sort_keys(Alternating<std::uint64_t>& keys, std::uint64_t size, unsigned bits) {
    cub::DoubleBuffer<std::uint64_t> both = both_of(keys);
    run_with(scratch_, [&](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceRadixSort::SortKeys(storage, bytes, both, static_cast<int>(size),
                                                    static_cast<int>(64 - bits), 64, stream_.get()));
    });
    follow(both, keys);
}

template <class Value>
void Library::sort_pairs(Alternating<std::uint64_t>& keys, Alternating<Value>& values, std::uint64_t size,
                         unsigned bits) {
    cub::DoubleBuffer<std::uint64_t> both_keys = both_of(keys);
    cub::DoubleBuffer<Value> both_values = both_of(values);
    run_with(scratch_, [&](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceRadixSort::SortPairs(storage, bytes, both_keys, both_values,
                                                     static_cast<int>(size), 0, static_cast<int>(bits),
                                                     stream_.get()));
    });
    follow(both_keys, keys);
    follow(both_values, values);
}

template <class Word>
void Library::reduce(const Word* kmers, const std::uint8_t* weights, std::uint64_t size,
                     const Reduced<Word>& out) {
    reduce_by_kmer(scratch_, stream_, kmers,
                   thrust::make_transform_iterator(weights, Convert<std::uint32_t>()), size, out);
}

void Library::reduce_keys(const std::uint64_t* keys, unsigned bits, std::uint64_t size,
                          const Reduced<std::uint64_t>& out) {
    reduce_by_kmer(scratch_, stream_, thrust::make_transform_iterator(keys, HighestBits{bits}),
                   thrust::make_transform_iterator(keys, LowestByte()), size, out);
}

// Older releases of CUB add the flags up as they are, so they are made 0 or 1 here.
void Library::select(const std::uint8_t* flags, std::uint64_t size, std::uint32_t* indices,
                     Counter* selected) {
    const auto chosen = thrust::make_transform_iterator(flags, Convert<bool>());
    run_with(scratch_, [&](void* storage, std::size_t& bytes) {
        SPRISS_CHECK(cub::DeviceSelect::Flagged(storage, bytes, thrust::counting_iterator<std::uint32_t>(0),
                                                chosen, indices, selected, static_cast<int>(size),
                                                stream_.get()));
    });
}

void Library::scan(const std::uint8_t* values, std::uint64_t size, Counter* sums) {
    const auto first = thrust::make_transform_iterator(values, Convert<Counter>());
    try {
        thrust::exclusive_scan(thrust::cuda::par_nosync(scratch_).on(stream_.get()), first,
                               first + static_cast<std::ptrdiff_t>(size), sums);
    } catch (const thrust::system_error& error) {
        check(static_cast<cudaError_t>(error.code().value()), "thrust::exclusive_scan", __FILE__, __LINE__);
    }
}

template void Library::sort_pairs(Alternating<std::uint64_t>&, Alternating<std::uint8_t>&, std::uint64_t,
                                  unsigned);
template void Library::sort_pairs(Alternating<std::uint64_t>&, Alternating<std::uint32_t>&, std::uint64_t,
                                  unsigned);
template void Library::reduce(const detail::NarrowWord*, const std::uint8_t*, std::uint64_t,
                              const Reduced<detail::NarrowWord>&);
template void Library::reduce(const detail::WideWord*, const std::uint8_t*, std::uint64_t,
                              const Reduced<detail::WideWord>&);
template void Library::reduce(const detail::LongWord*, const std::uint8_t*, std::uint64_t,
                              const Reduced<detail::LongWord>&);
template void Library::reduce(const detail::LongestWord*, const std::uint8_t*, std::uint64_t,
                              const Reduced<detail::LongestWord>&);

}  // namespace spriss::gpu
