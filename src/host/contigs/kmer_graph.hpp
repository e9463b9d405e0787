// A result's k-mers as a de Bruijn graph.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "host/results/result_data.hpp"

namespace spriss {

// A k-mer with a direction: 2 * the index of its row, and 1 more for its reverse complement. If k-mers are
// not canonical, an odd step is instead the same k-mer, walked backwards.
using Step = std::uint32_t;
constexpr Step kNoStep = ~Step{0};

class KmerGraph {
public:
    static std::unique_ptr<KmerGraph> of(const ResultData& data);
    static std::uint64_t bytes_per_kmer(unsigned k) { return 8 * limbs_for(k) + 12; }

    KmerGraph(const KmerGraph&) = delete;
    KmerGraph& operator=(const KmerGraph&) = delete;
    virtual ~KmerGraph() = default;

    [[nodiscard]] KmerShape shape() const { return shape_; }
    [[nodiscard]] std::size_t size() const { return counts_.size(); }
    // In the whole dataset.
    [[nodiscard]] std::uint64_t count(Step step) const { return counts_[step / 2]; }

    // The two commonest k-mers that can follow it, or kNoStep. A tie goes to the smaller base.
    [[nodiscard]] virtual std::array<Step, 2> successors(Step step) const = 0;
    // The same k-mer in the other direction. One that is its own reverse complement has one step.
    [[nodiscard]] virtual Step mirror(Step step) const = 0;
    // Whether one base changed, added or lost makes it a k-mer that passes the test.
    using StepTest = std::function<bool(Step)>;
    [[nodiscard]] virtual bool is_one_edit_from(Step step, const StepTest& test) const = 0;
    [[nodiscard]] virtual std::string text(Step step) const = 0;
    [[nodiscard]] virtual char first_base(Step step) const = 0;

protected:
    explicit KmerGraph(KmerShape shape) : shape_(shape) {}

    KmerShape shape_;
    std::vector<std::uint64_t> counts_;
};

}  // namespace spriss
