#pragma once

#include "host/cpu/super_kmer.hpp"
#include "host/system/bins.hpp"

namespace spriss {

// Super-k-mers in as few bytes as they need, for bins that go to disk: the lowest byte of the header, which
// has the length and the tandem flag, and then the bases. The label is found again from those.
template <class Word>
class RunPacker final : public Packer<SuperKmer<Word>> {
public:
    using Run = SuperKmer<Word>;

    explicit RunPacker(RunShape shape) : shape_(shape) {}

    char* pack(std::span<const Run> runs, char* out) const override {
        const unsigned k = shape_.k;
        for (const Run& next : runs) {
            // A copy, since the compiler must assume that the stores below may change `next`.
            const Run run = next;
            *out = static_cast<char>(run.words[Run::kWords - 1] >> 32);
            std::memcpy(out + 1, run.words, sizeof(Run) - kHeaderBytes);
            out += bytes_for(k + run.length() - 1);
        }
        return out;
    }

    std::size_t unpack(std::string_view page, Run* out) const override {
        const unsigned k = shape_.k;
        std::size_t count = 0;
        for (const char* next = page.begin(); next < page.end(); ++count) {
            const unsigned head = static_cast<std::uint8_t>(*next);
            const unsigned bases = k + head % 0x80 - 1;
            Run run = copy_bases<Word>(next + 1, 0, bases);
            run.add_to_header(0, head >= 0x80, head % 0x80);
            out[count] = run;
            next += bytes_for(bases);
        }
        run_kernels<Word>().label(std::span(out, count), shape_);
        return count;
    }

    [[nodiscard]] std::size_t least_bytes() const override { return bytes_for(shape_.k); }

private:
    static constexpr std::size_t kHeaderBytes = 4;

    static std::size_t bytes_for(unsigned bases) { return 1 + divide_up(bases, 4); }

    RunShape shape_;
};

}  // namespace spriss
