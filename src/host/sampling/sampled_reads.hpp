#pragma once

#include <cstdint>

#include "host/kmers/engine.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/read_store.hpp"

namespace spriss {

struct SampleView {
    // A k-mer keeps only its first start in each read, so counting gives R in place of T. Needs whole reads.
    bool once_per_read = false;
    // If `bags` is not 0, only these bags are given, and batches say which, counting from `first_bag`.
    std::uint64_t first_bag = 0;
    std::uint32_t bags = 0;
    bool needed_again = false;  // so it must not be drained
};

// The kept reads, each as often as it was drawn.
class SampledReads final : public PackedReads {
public:
    SampledReads(ReadStore& store, const Draws& draws, const Summary& plan, SampleView view,
                 const Workers& workers)
        : store_(store), draws_(draws), plan_(plan), view_(view), workers_(workers) {}

    [[nodiscard]] std::uint64_t expected_kmers() const override;
    void for_each(const Visitor& visitor) override { visit(false, visitor); }
    void drain(const Visitor& visitor) override { visit(!view_.needed_again, visitor); }

    // The k-mer positions of the drawn reads, whatever the view. Known after a pass.
    [[nodiscard]] std::uint64_t drawn_kmers() const { return drawn_kmers_; }

private:
    void visit(bool release, const Visitor& visitor);

    ReadStore& store_;
    const Draws& draws_;
    const Summary& plan_;
    SampleView view_;
    const Workers& workers_;
    std::uint64_t drawn_kmers_ = 0;
};

}  // namespace spriss
