#include "host/device/synthetic.hpp"

#include <algorithm>
#include <random>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/philox.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/sampling/read_store.hpp"

namespace spriss {

SyntheticGenome::SyntheticGenome(std::size_t bases, std::size_t read_bases, bool uneven)
    : forward_(bases, 'A'), read_bases_(read_bases), uneven_(uneven) {
    std::mt19937_64 random(bases);
    for (char& base : forward_) base = "ACGT"[random() % 4];
}

void SyntheticGenome::append_read(std::uint64_t number, std::string& to) const {
    auto [place, choices] = HostPhilox::generate({number, 0}, forward_.size());
    const auto below = [&rest = choices](std::uint64_t bound) {
        return std::exchange(rest, rest / bound) % bound;
    };
    const auto scale = [](std::uint64_t value, std::uint64_t by) {
        return detail::high_half(WideWord{value} * by);
    };
    if (uneven_) place = scale(place, place);
    to.append(forward_, scale(place, forward_.size() - read_bases_), read_bases_);
    const std::span<char> read = std::span(to).last(read_bases_);
    if (below(2) == 1) {
        std::ranges::reverse(read);
        for (char& base : read) base = "TGCA"[base_code(base)];
    }
    const char error = "ACGTN"[below(5)];
    read[below(read_bases_)] = error;
    if (below(100) == 0) std::ranges::fill(read, 'G');
}

std::vector<std::string> synthetic_reads(std::size_t count, std::size_t genome_bases,
                                         std::size_t read_bases) {
    const SyntheticGenome genome(genome_bases, read_bases, /*uneven=*/false);
    std::vector<std::string> reads(count);
    for (std::size_t i = 0; i < count; ++i) genome.append_read(i, reads[i]);
    return reads;
}

std::unique_ptr<PackedReads> pack_reads(const std::vector<std::string>& reads, unsigned k,
                                        Workspace& workspace) {
    auto store = std::make_unique<ReadStore>(workspace, k, false);
    workspace.workers.for_each(reads.size(), [&](std::size_t index) {
        const std::string padded = reads[index] + std::string(kTextSlack, '\0');
        const std::string_view read(padded.data(), reads[index].size());
        const Read one{padded.data(), static_cast<std::uint32_t>(read.size()),
                       static_cast<std::uint32_t>(count_kmers(read, k))};
        store->add({&one, 1}, std::identity(), 0);
    });
    store->seal();
    return store;
}

}  // namespace spriss
