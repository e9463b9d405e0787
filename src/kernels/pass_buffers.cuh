#pragma once

#include "kernels/buffers.cuh"

namespace spriss::gpu {

// The device memory of one pass, and the library calls that turn its keys into selected counts. They only
// queue work. Three buffers change roles, so that no step works in place.
template <class Word>
class PassBuffers {
public:
    // A word in each buffer, and a flag.
    static constexpr std::uint64_t kBytesPerKey = 3 * sizeof(Word) + 1;

    // For `wanted` keys, or as many as fit `bytes`.
    PassBuffers(const Device& device, std::uint64_t wanted, std::uint64_t bytes, unsigned key_bits);

    [[nodiscard]] std::uint64_t capacity() const { return capacity_; }
    [[nodiscard]] Word* keys() const { return keys_.data(); }
    [[nodiscard]] Counter* counts() const { return reinterpret_cast<Counter*>(counts_.data()); }
    [[nodiscard]] std::uint8_t* flags() const { return flags_.data(); }
    [[nodiscard]] Word* selected_keys() const { return spare_.data(); }

    // Where in `keys` each bucket begins.
    void place(const Counter* sizes, std::uint32_t buckets, Counter* starts);
    // Sorts `keys` by their low `bits`: the bits above are the same in all.
    void sort(std::uint64_t size, unsigned bits);
    // Leaves the distinct ones in `keys`, with their `counts`.
    void reduce(std::uint64_t size, Counter* distinct);
    // Leaves the flagged rows in `selected_keys` and `counts`, and `keys` free for the next pass.
    void select(std::uint64_t size, Counter* selected);

private:
    [[nodiscard]] std::size_t storage_bytes(unsigned key_bits) const;

    const Stream& stream_;
    std::uint64_t capacity_;
    Scratch scratch_;
    DeviceBuffer<Word> keys_;
    DeviceBuffer<Word> spare_;
    DeviceBuffer<Word> counts_;
    DeviceBuffer<std::uint8_t> flags_;
};

}  // namespace spriss::gpu
