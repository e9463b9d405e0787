#include "host/contigs/close_gaps.hpp"

#include <algorithm>
#include <optional>

#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

constexpr std::size_t kLeastOverlap = 20;

// A contig on one strand: 2 * its index for the forward strand, and 1 more for the reverse complement.
using Strand = std::uint32_t;

class Ends {
public:
    struct Overlap {
        Strand next = 0;
        std::size_t bases = 0;
    };

    Ends(const std::vector<Contig>& contigs, KmerShape shape) : contigs_(contigs), shape_(shape) {
        for (Strand strand = 0; strand < 2 * contigs.size(); ++strand) {
            if (!contigs[strand / 2].circular) starts_.emplace_back(seed_of(first_bases(strand)), strand);
        }
        std::ranges::sort(starts_);
    }

    // The contig that follows this strand across a gap, provided that neither of the two ends overlaps any
    // other.
    [[nodiscard]] std::optional<Overlap> partner(Strand strand) const {
        const std::optional<Overlap> overlap = only_overlap(strand);
        if (!overlap || overlap->next / 2 == strand / 2 || !only_overlap(overlap->next ^ 1))
            return std::nullopt;
        // With k - 1 bases in common no k-mer is missing, so the two were parted for another reason.
        return overlap->bases + 1 < shape_.k ? overlap : std::nullopt;
    }

private:
    static std::uint64_t seed_of(std::string_view bases) {
        return kmer_of_text(bases.substr(0, kLeastOverlap)).view().limbs()[0];
    }

    // The first k - 1 bases of the strand.
    [[nodiscard]] std::string first_bases(Strand strand) const {
        const std::string& bases = contigs_[strand / 2].sequence;
        return strand % 2 == 0 ? bases.substr(0, shape_.k - 1)
                               : reverse_complement_text(bases.substr(bases.size() + 1 - shape_.k));
    }

    [[nodiscard]] std::optional<Overlap> only_overlap(Strand strand) const {
        if (contigs_[strand / 2].circular) return std::nullopt;
        const std::string last = reverse_complement_text(first_bases(strand ^ 1));
        std::optional<Overlap> found;
        for (std::string_view shared = last; shared.size() >= kLeastOverlap; shared.remove_prefix(1)) {
            for (const auto& [seed, next] :
                 std::ranges::equal_range(starts_, seed_of(shared), {}, &Start::first)) {
                if ((!shape_.canonical && next % 2 != strand % 2) || !first_bases(next).starts_with(shared))
                    continue;
                if (std::exchange(found, Overlap{next, shared.size()})) return std::nullopt;
            }
        }
        return found;
    }

    using Start = std::pair<std::uint64_t, Strand>;

    const std::vector<Contig>& contigs_;
    KmerShape shape_;
    std::vector<Start> starts_;  // sorted by their first bases
};

}  // namespace

void close_gaps(std::vector<Contig>& contigs, KmerShape shape) {
    if (shape.k < kLeastOverlap + 2) return;
    std::vector<std::optional<Ends::Overlap>> partners(2 * contigs.size());
    {
        const Ends ends(contigs, shape);
        for (Strand strand = 0; strand < partners.size(); ++strand) partners[strand] = ends.partner(strand);
    }
    // Each contig absorbs its partners at one end, is reverse-complemented, and does the same at the other
    // end. It is reverse-complemented twice in all, so it ends on its original strand.
    for (Strand strand = 0; strand < partners.size(); ++strand) {
        Contig& contig = contigs[strand / 2];
        if (contig.sequence.empty()) continue;
        for (auto overlap = partners[strand]; overlap; overlap = partners[overlap->next]) {
            Contig& next = contigs[overlap->next / 2];
            if (&next == &contig || next.sequence.empty()) break;
            const std::string bases = std::exchange(next.sequence, {});
            contig.sequence +=
                (overlap->next % 2 == 0 ? bases : reverse_complement_text(bases)).substr(overlap->bases);
            if (contig.known.empty()) contig.known = next.known;
        }
        contig.sequence = reverse_complement_text(contig.sequence);
    }
    std::erase_if(contigs, [](const Contig& contig) { return contig.sequence.empty(); });
}

}  // namespace spriss
