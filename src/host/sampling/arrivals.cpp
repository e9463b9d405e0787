#include "host/sampling/arrivals.hpp"

#include <cmath>

namespace spriss {

std::size_t Arrivals::take_first(std::uint64_t first_unit, std::uint64_t count, double floor,
                                 Arrival* out) const {
    if (floor > 1) return 0;
    // The smallest 64-bit random value that `to_uniform` maps to `floor` or above, so that units can be
    // tested as integers. Scaling by 2^53 is exact.
    const std::uint64_t least = static_cast<std::uint64_t>(std::max(1.0, std::ceil(floor * 0x1p53)) - 1)
                                << 11;
    const std::size_t blocks = (first_unit % 2 + count + 1) / 2;
    PhiloxBatch batch;
    for (std::size_t i = 0; i < blocks; ++i) batch.halves[0][i] = first_unit / 2 + i;
    batch.generate(blocks, key_);

    // Gathered without branches: whether a unit is kept cannot be predicted.
    std::array<std::uint32_t, 2 * PhiloxBatch::kSize + 1> kept;  // NOLINT(*-member-init): filled before use
    std::size_t size = 0;
    for (std::uint32_t i = 0; i < blocks; ++i) {
        kept[size] = 2 * i;
        size += batch.halves[0][i] >= least ? 1U : 0U;
        kept[size] = 2 * i + 1;
        size += batch.halves[1][i] >= least ? 1U : 0U;
    }
    std::size_t taken = 0;
    for (const std::uint32_t index : std::span(kept).first(size)) {
        const std::uint64_t unit = first_unit / 2 * 2 + index;
        if (unit - first_unit < count)
            out[taken++] = {to_uniform(batch.halves[index % 2][index / 2]), unit << 8};
    }
    return taken;
}

void Arrivals::advance(std::span<Arrival> arrivals) const {
    PhiloxBatch batch;
    for (std::size_t done = 0; done < arrivals.size(); done += PhiloxBatch::kSize) {
        const std::span part = arrivals.subspan(done, std::min(PhiloxBatch::kSize, arrivals.size() - done));
        for (std::size_t i = 0; i < part.size(); ++i) {
            ++part[i].id;
            batch.halves[0][i] = part[i].unit() / 2;
            batch.halves[1][i] = part[i].id & 0xff;
        }
        batch.generate(part.size(), key_);
        for (std::size_t i = 0; i < part.size(); ++i)
            part[i].mark *= to_uniform(batch.halves[part[i].unit() % 2][i]);
    }
}

}  // namespace spriss
