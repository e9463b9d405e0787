#include "host/cpu/located_runs.hpp"

#include <algorithm>

#include "host/system/scatter.hpp"

namespace spriss {
namespace {

constexpr std::size_t kTileBytes = kTileBases / 4;
// The last run of a tile may end this far into the next, and a wide load may go further.
constexpr std::size_t kOverhangBytes = 128;
constexpr std::size_t kTilesInPage = (kPageBytes - kOverhangBytes) / kTileBytes;
// Each round's list of places ends in a partly empty page. Segments are this large so that those pages waste
// little.
constexpr std::size_t kSegmentPages = 64;
constexpr std::size_t kRoundBytes = 256 * kKiB;

}  // namespace

// The segment that one thread is filling.
template <class Word>
struct LocatedRuns<Word>::Open {
    static constexpr std::size_t kRoundPlaces = kRoundBytes / sizeof(Place);

    explicit Open(PageStore& store) : bases(store) {}

    [[nodiscard]] bool has_room() const {
        return bases.pages().size() < kSegmentPages &&
               std::ranges::max(sizes) + 1 + kTileBases <= kRoundPlaces;
    }
    void turn_page() {
        if (tiles > 0) bases.append(page.data(), std::exchange(tiles, 0) * kTileBytes + kOverhangBytes);
    }

    TilePlaces<Word> tile;
    Blob bases;
    std::array<char, kPageBytes> page{};
    std::size_t tiles = 0;  // in `page`
    Array<Place> places{kRounds * kRoundPlaces};
    std::array<std::size_t, kRounds> sizes{};
};

// One thread's buffers for copying super-k-mers out of a segment.
template <class Word>
struct LocatedRuns<Word>::Taker {
    std::array<char, kPageBytes> page{};
    Array<Place> places{Open::kRoundPlaces};
    Tile<Word> tile;
};

template <class Word>
LocatedRuns<Word>::~LocatedRuns() = default;

template <class Word>
LocatedRuns<Word>::LocatedRuns(PackedReads& reads, RunShape shape, Workspace& workspace)
    : shape_(shape), workspace_(workspace), takers_(workspace.workers) {
    PerWorker<Open> opens(workspace.workers);
    reads.drain([&](const PackedBatch& batch) { add(batch, opens.local(workspace.pages)); });
    opens.finish(workspace.workers, [&](Open& open) { close(open); });
}

template <class Word>
void LocatedRuns<Word>::add(const PackedBatch& batch, Open& open) {
    const auto locate = run_kernels<Word>().locate;
    for (std::size_t cell = 0; cell < batch.cells(); cell += kTileCells) {
        if (!open.has_room()) close(open);
        if (open.tiles == kTilesInPage) open.turn_page();
        std::memcpy(&open.page[open.tiles++ * kTileBytes], batch.bases() + cell / 4,
                    std::min(kTileBytes + kOverhangBytes, 2 * (batch.cells() - cell)));
        locate(batch, cell, shape_, open.tile);
        std::array<Place*, kRounds> next{};
        const auto count_at = [&](std::size_t round) {
            return &open.places[round * Open::kRoundPlaces + open.sizes[round]];
        };
        for (std::size_t round = 0; round < kRounds; ++round) next[round] = count_at(round) + 1;
        scatter(
            open.tile.size, [&](std::size_t i) { return next[open.tile.hashes[i] >> (32 - kRoundBits)]++; },
            [&](std::size_t i, Place* place) { *place = open.tile.places[i]; });
        for (std::size_t round = 0; round < kRounds; ++round) {
            const auto count = static_cast<Place>(next[round] - count_at(round) - 1);
            *count_at(round) = count;
            open.sizes[round] += count + 1U;
        }
    }
    kmers_ += batch.kmers;
}

template <class Word>
void LocatedRuns<Word>::close(Open& open) {
    open.turn_page();
    Segment segment{std::exchange(open.bases, Blob(workspace_.pages)), {}};
    for (std::size_t round = 0; round < kRounds; ++round) {
        segment.rounds.emplace_back(workspace_.pages)
            .append(&open.places[round * Open::kRoundPlaces],
                    std::exchange(open.sizes[round], 0) * sizeof(Place));
    }
    const std::scoped_lock lock(mutex_);
    segments_.push_back(std::move(segment));
}

template <class Word>
void LocatedRuns<Word>::take_round(unsigned round, const TileVisitor<Word>& visit) {
    workspace_.workers.for_each(segments_.size(), [&](std::size_t index) {
        workspace_.check_cancelled();
        Segment& segment = segments_[index];
        take(segment.bases, segment.rounds[round], visit);
        segment.rounds[round].clear();
        if (round + 1 == kRounds) segment.bases.clear();
    });
}

template <class Word>
void LocatedRuns<Word>::take(const Blob& bases, const Blob& places, const TileVisitor<Word>& visit) {
    // Super-k-mers are handed on in batches of about this many, so that they stay in the L1 cache.
    constexpr std::size_t kUsualRuns = 8 * kKiB / sizeof(SuperKmer<Word>);
    const RunKernels<Word>& kernels = run_kernels<Word>();
    Taker& taker = takers_.local();
    Tile<Word>& tile = taker.tile;
    places.read(taker.places.data());
    std::span<const Place> rest = taker.places.first(places.size() / sizeof(Place));
    for (const Page& page : bases.pages()) {
        if (page.memory == nullptr) bases.read(page, taker.page.data());
        const char* const text = page.memory != nullptr ? page.memory : taker.page.data();
        for (std::size_t start = 0; start + kOverhangBytes < page.size; start += kTileBytes) {
            for (std::size_t line = 0; line < kTileBytes; line += 64)
                __builtin_prefetch(text + (start + 2 * kTileBytes + line) % kPageBytes);
            const std::span<const Place> in_tile = rest.subspan(1, rest[0]);
            rest = rest.subspan(1 + in_tile.size());
            kernels.fetch(text + start, in_tile, shape_.k, &tile.runs[tile.size]);
            tile.size += in_tile.size();
            if (!rest.empty() && tile.size + rest[0] <= kUsualRuns) continue;
            kernels.finish(tile, shape_);
            visit(tile);
            tile.size = 0;
        }
    }
}

template class LocatedRuns<NarrowWord>;
template class LocatedRuns<WideWord>;
template class LocatedRuns<LongWord>;
template class LocatedRuns<LongestWord>;

}  // namespace spriss
