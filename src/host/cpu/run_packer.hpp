#pragma once

#include "host/cpu/super_kmer.hpp"
#include "host/system/bins.hpp"

namespace spriss {

// Super-k-mers in as few bits as they need, for bins that go to disk: length - 1, the tandem flag, the bases.
// The label is found again from the bases.
template <class Word>
class RunPacker final : public Packer<SuperKmer<Word>> {
public:
    using Run = SuperKmer<Word>;

    explicit RunPacker(RunShape shape) : shape_(shape) {}

    std::size_t pack(std::span<const Run> runs, char* page, std::size_t position) const override {
        for (Run run : runs) {
            const std::uint64_t head = (run.length() - 1) << 1 | (run.is_tandem() ? 1U : 0U);
            const std::size_t bits = kHeadBits + 2 * (shape_.k + run.length() - 1);
            run.clear_header();
            char* out = page + position / 8;
            const unsigned used = position % 8;
            std::uint64_t carry = (static_cast<std::uint8_t>(*out) & ((1U << used) - 1)) | head << used;
            for (const std::uint64_t word : run.words) {
                store(std::exchange(out, out + 8), carry | word << (used + kHeadBits));
                carry = word >> (64 - used - kHeadBits);
            }
            position += bits;
        }
        return position;
    }

    std::size_t unpack(std::string_view page, Run* out) const override {
        std::size_t count = 0;
        for (std::size_t position = 0; position + 8 <= 8 * page.size(); ++count) {
            const auto head = static_cast<unsigned>(load<std::uint16_t>(&page[position / 8]) >> position % 8);
            const unsigned length = (head % (1U << kHeadBits) >> 1) + 1;
            position += kHeadBits;
            out[count] = copy_bases<Word>(page.data(), position, shape_.k + length - 1);
            out[count].add_to_header(0, (head & 1) != 0, length);
            position += 2 * (shape_.k + length - 1);
        }
        run_kernels<Word>().label(std::span(out, count), shape_, nullptr);
        return count;
    }

    [[nodiscard]] std::size_t least_bits() const override { return kHeadBits + 2 * shape_.k; }

private:
    static constexpr auto kHeadBits = static_cast<unsigned>(std::bit_width(Run::kMaxLength - 1)) + 1;

    RunShape shape_;
};

}  // namespace spriss
