#pragma once

#include "kernels/buffers.cuh"

namespace spriss::gpu {

// CUB takes the number of items as an int.
constexpr std::uint64_t kMaxItems = std::uint64_t{1} << 30;

// Two buffers that change roles, so that a step need not work in place.
template <class T>
struct Alternating {
    void swap() { std::swap(current, spare); }

    DeviceBuffer<T> current;
    DeviceBuffer<T> spare;
};

template <class T>
Alternating<T> make_alternating(const Device& device, std::uint64_t size) {
    return {{device, size}, {device, size}};
}

template <class Word>
struct Reduced {
    Word* kmers;
    std::uint32_t* counts;
    Counter* size;
};

// The calls of CUB and Thrust. They only queue work, on the compute stream.
//
// Every sort is a radix sort. CUB's merge sort races on the H100 and later, in CCCL 2.8.0 to 3.3.3.
class Library {
public:
    // An allowance for each item, in the temporary storage of any call.
    static constexpr std::uint64_t kBytesPerItem = 1;

    explicit Library(const Device& device);

    // Allocates temporary storage ahead of time. A call that needs more still gets it, but must wait for the
    // GPU.
    void reserve(std::uint64_t items);

    // By their highest `bits` bits.
    void sort_keys(Alternating<std::uint64_t>& keys, std::uint64_t size, unsigned bits);
    // By the keys' lowest `bits` bits. Equal ones keep their order.
    template <class Value>
    void sort_pairs(Alternating<std::uint64_t>& keys, Alternating<Value>& values, std::uint64_t size,
                    unsigned bits);
    // Gives each of the sorted k-mers once, with the sum of its weights.
    template <class Word>
    void reduce(const Word* kmers, const std::uint8_t* weights, std::uint64_t size, const Reduced<Word>& out);
    // The same for keys that have a k-mer in their highest `bits`, and its weight in their lowest byte.
    void reduce_keys(const std::uint64_t* keys, unsigned bits, std::uint64_t size,
                     const Reduced<std::uint64_t>& out);
    // Gives the indices of the flags that are not 0, in order.
    void select(const std::uint8_t* flags, std::uint64_t size, std::uint32_t* indices, Counter* selected);
    // Gives the sum of the values before each.
    void scan(const std::uint8_t* values, std::uint64_t size, Counter* sums);

private:
    const Stream& stream_;
    Scratch scratch_;
    std::uint64_t least_bytes_;
};

}  // namespace spriss::gpu
