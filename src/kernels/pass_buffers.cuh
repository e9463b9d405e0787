#pragma once

#include <array>

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_run_length_encode.cuh>
#include <cub/device/device_select.cuh>

#include "kernels/runtime.cuh"

namespace spriss::gpu {

// The device memory of one pass, and the CUB calls that turn its keys into selected counts.
template <class Word>
class PassBuffers {
public:
    // CUB's run-length encoding takes an int.
    static constexpr std::uint64_t kMaxKeys = std::uint64_t{1} << 30;
    // Two copies of the key, its count and its flag.
    static constexpr std::uint64_t kBytesPerKey = 2 * sizeof(Word) + sizeof(Counter) + 1;

    // For `wanted` keys, or as many as fit `bytes`.
    PassBuffers(const Device& device, std::uint64_t wanted, std::uint64_t bytes, unsigned key_bits)
        : stream_(device.compute), capacity_(std::min({wanted, bytes / kBytesPerKey, kMaxKeys})) {
        while (capacity_ > 0 && capacity_ * kBytesPerKey + storage_bytes(key_bits) > bytes)
            capacity_ -= capacity_ / 32 + 1;
        if (capacity_ == 0) device.out_of_memory();
        storage_ = DeviceBuffer<std::uint8_t>(storage_bytes(key_bits));
        keys_ = DeviceBuffer<Word>(capacity_);
        spare_ = DeviceBuffer<Word>(capacity_);
        counts_ = DeviceBuffer<Counter>(capacity_);
        flags_ = DeviceBuffer<std::uint8_t>(capacity_);
    }

    [[nodiscard]] std::uint64_t capacity() const { return capacity_; }
    // Each step below leaves its result here, whichever buffer that was.
    [[nodiscard]] Word* keys() const { return keys_.data(); }
    [[nodiscard]] Counter* counts() const { return counts_.data(); }
    [[nodiscard]] std::uint8_t* flags() const { return flags_.data(); }

    // By the low `bits`: the bits above are the same in all the keys.
    void sort(std::uint64_t size, unsigned bits) {
        cub::DoubleBuffer<Word> both(keys_.data(), spare_.data());
        with_storage([&](void* storage, std::size_t& bytes) { call_sort(storage, bytes, both, size, bits); });
        if (both.Current() != keys_.data()) std::swap(keys_, spare_);
    }

    // Returns the number of distinct keys.
    std::uint64_t reduce(std::uint64_t size) {
        with_storage([&](void* storage, std::size_t& bytes) { call_encode(storage, bytes, size); });
        std::swap(keys_, spare_);
        return result_size();
    }

    // Keeps the flagged keys and counts, and returns their number.
    std::uint64_t select(std::uint64_t size) {
        with_storage([&](void* storage, std::size_t& bytes) { call_select(storage, bytes, keys(), size); });
        with_storage([&](void* storage, std::size_t& bytes) { call_select(storage, bytes, counts(), size); });
        return result_size();
    }

private:
    void call_sort(void* storage, std::size_t& bytes, cub::DoubleBuffer<Word>& both, std::uint64_t size,
                   unsigned bits) const {
        SPRISS_CHECK(cub::DeviceRadixSort::SortKeys(storage, bytes, both, static_cast<int>(size), 0,
                                                    static_cast<int>(bits), stream_.get()));
    }
    void call_encode(void* storage, std::size_t& bytes, std::uint64_t size) const {
        SPRISS_CHECK(cub::DeviceRunLengthEncode::Encode(storage, bytes, keys(), spare_.data(), counts(),
                                                        size_.data(), static_cast<int>(size), stream_.get()));
    }
    // In place.
    template <class T>
    void call_select(void* storage, std::size_t& bytes, T* items, std::uint64_t size) const {
        SPRISS_CHECK(cub::DeviceSelect::Flagged(storage, bytes, items, flags(), size_.data(),
                                                static_cast<int>(size), stream_.get()));
    }

    // Given no storage, a CUB call only says how much it needs.
    [[nodiscard]] std::size_t storage_bytes(unsigned key_bits) const {
        std::array<std::size_t, 4> bytes{};
        cub::DoubleBuffer<Word> none(nullptr, nullptr);
        call_sort(nullptr, bytes[0], none, capacity_, key_bits);
        call_encode(nullptr, bytes[1], capacity_);
        call_select(nullptr, bytes[2], keys(), capacity_);
        call_select(nullptr, bytes[3], counts(), capacity_);
        return *std::max_element(bytes.begin(), bytes.end());
    }

    // CUB does not promise that fewer keys need less storage, so it is asked each time.
    template <class Call>
    void with_storage(Call call) {
        std::size_t bytes = 0;
        call(nullptr, bytes);
        if (bytes > storage_.size()) {
            storage_ = DeviceBuffer<std::uint8_t>();
            storage_ = DeviceBuffer<std::uint8_t>(bytes);
        }
        call(storage_.data(), bytes);
    }

    [[nodiscard]] std::uint64_t result_size() const {
        int size = 0;
        stream_.download_and_wait(&size, size_.data(), 1);
        return static_cast<std::uint64_t>(size);
    }

    const Stream& stream_;
    std::uint64_t capacity_;
    DeviceBuffer<std::uint8_t> storage_;
    DeviceBuffer<Word> keys_;
    DeviceBuffer<Word> spare_;
    DeviceBuffer<Counter> counts_;
    DeviceBuffer<std::uint8_t> flags_;
    DeviceBuffer<int> size_{1};
};

}  // namespace spriss::gpu
