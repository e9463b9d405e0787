#include "host/screen/anchor_sieve.hpp"

#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

constexpr std::uint32_t kSieveBases = 12;
constexpr unsigned kHashBits = 22;

// Bits 1 and 2 of a letter tell A, C, G and T or U apart, in either case. Any other letter passes for one of
// them, which can only keep a read.
std::uint64_t anchor_hash(const char* letters) {
    const std::uint64_t bases = (load<std::uint64_t>(letters) & 0x0606060606060606) |
                                (load<std::uint32_t>(letters + 8) & 0x06060606) << 2;
    return bases * 0x9e3779b97f4a7c15 >> (64 - kHashBits);
}

}  // namespace

AnchorSieve::AnchorSieve(KmerShape shape, const KmerList& kmers)
    : stride_(shape.k + 1 - kSieveBases), bits_((1 << kHashBits) / 64) {
    const auto add = [&](const std::string& text) {
        for (std::uint32_t at = 0; at < stride_; ++at) {
            const std::uint64_t hash = anchor_hash(&text[at]);
            bits_[hash / 64] |= std::uint64_t{1} << hash % 64;
        }
    };
    for (std::size_t i = 0; i < kmers.size(); ++i) {
        const std::string text = text_of(kmers[i], shape.k);
        add(text);
        if (shape.canonical) add(reverse_complement_text(text));
    }
}

void AnchorSieve::sift(ReadBlock& block) const {
    const std::uint64_t* bits = bits_.data();
    const std::size_t stride = stride_;
    std::erase_if(block.reads, [=](const Read& read) {
        std::uint64_t seen = 0;
        for (std::size_t at = stride - 1; at + kSieveBases <= read.length; at += stride) {
            const std::uint64_t hash = anchor_hash(read.sequence + at);
            seen |= bits[hash / 64] >> hash % 64;
        }
        return seen % 2 == 0;
    });
}

}  // namespace spriss
