// The k-mers of sequences that have IUPAC codes, such as degenerate primers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "host/kmers/kmer_text.hpp"

namespace spriss {

// The most k-mers that the codes in one window are expanded to.
constexpr std::uint64_t kMaxExpansions = 256;

// As `each_kmer`, but a window with a few codes gives every k-mer that it stands for. In a sequence longer
// than a probe, N marks what is unknown, and is not expanded. Returns how many windows had too many codes.
std::uint64_t each_expanded_kmer(std::string_view sequence, unsigned k, const KmerVisitor& visit);

// Counts the sequences that give no k-mer, and says why.
class BarrenSequences {
public:
    explicit BarrenSequences(unsigned k) : k_(k) {}

    void add(std::uint64_t letters, bool has_kmer);

    [[nodiscard]] bool any() const { return short_ + broken_ > 0; }
    [[nodiscard]] bool all() const { return any() && short_ + broken_ == sequences_; }
    // A sentence, without its full stop. `can_lower_k` adds that advice where it would help.
    [[nodiscard]] std::string describe(bool can_lower_k) const;

private:
    unsigned k_;
    std::uint64_t sequences_ = 0;
    std::uint64_t short_ = 0;
    std::uint64_t broken_ = 0;  // long enough, but for letters that are not bases
};

}  // namespace spriss
