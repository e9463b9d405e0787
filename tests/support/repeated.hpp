#pragma once

#include "host/reads/text_kernels.hpp"
#include "support/support.hpp"

namespace spriss::test {

// One batch, given any number of times.
class Repeated final : public PackedReads {
public:
    Repeated(const Reads& reads, unsigned k, const Workers& workers, std::uint32_t bags = 0,
             std::size_t times = 1)
        : workers_(workers), times_(times) {
        for (std::size_t i = 0; i < reads.size(); ++i) {
            const std::string padded = reads[i] + std::string(kTextSlack, 'A');
            const auto kmers = static_cast<std::uint32_t>(count_kmers({padded.data(), reads[i].size()}, k));
            const Read read{padded.data(), static_cast<std::uint32_t>(reads[i].size()), kmers};
            pack_reads({&read, 1}, k, batch_.cells() + 1, batch_);
            if (bags > 0) batch_.bags.resize(batch_.cells(), static_cast<std::uint32_t>(i % bags));
        }
    }

    [[nodiscard]] std::uint64_t expected_kmers() const override { return times_ * batch_.kmers; }
    void for_each(const Visitor& visit) override {
        workers_.for_each(times_, [&](std::size_t /*time*/) { visit(batch_); });
    }

private:
    const Workers& workers_;
    std::size_t times_;
    PackedBatch batch_;
};

}  // namespace spriss::test
