#include "host/cpu/chains.hpp"

#include <algorithm>
#include <array>

namespace spriss {
namespace {

constexpr std::uint32_t kChainTaskKmers = 1 << 12;

// Whether the chain continues after this step. Two k-mers are joined only if each chose the other as its
// neighbour, so no chain branches.
bool goes_on(std::span<const std::uint32_t> successors, std::uint32_t step) {
    const std::uint32_t next = successors[step];
    return next < successors.size() && next / 2 != step / 2 && successors[next ^ 1] == (step ^ 1);
}

}  // namespace

template <class Word>
Chains<Word>::Chains(KmerShape shape, const KmerList& kmers, Workspace& workspace)
    : shape_(shape), kmers_(kmers), index_(0), ranks_(kmers.size()) {
    std::vector<Paths> parts(divide_up(kmers.size(), kChainTaskKmers) + 1);
    if (kmers.follows_sequences) {
        in_tasks(workspace, [&](std::uint32_t begin, std::uint32_t end) {
            follow_list(begin, end, parts[begin / kChainTaskKmers]);
        });
    } else {
        build_index(nullptr, workspace);
        search_overlaps(parts, workspace);
    }

    std::size_t cells = kMargin;
    std::uint32_t rank = 0;
    for (Paths& paths : parts) {
        paths.first_cell = std::exchange(cells, cells + paths.cells);
        paths.first_rank = std::exchange(rank, rank + static_cast<std::uint32_t>(paths.steps.size()));
        count_ += paths.lengths.size();
    }
    text_.extend(2 * cells);
    cell_ranks_ = Array<std::uint32_t>(cells);
    workspace.workers.for_each(parts.size(), [&](std::size_t part) { write(parts[part]); });
}

template <class Word>
void Chains<Word>::build_index(const std::vector<bool>* wanted, const Workspace& workspace) {
    index_ = HashIndex(wanted != nullptr ? static_cast<std::size_t>(std::ranges::count(*wanted, true))
                                         : kmers_.size());
    const auto is_wanted = [&](std::uint32_t i) { return wanted == nullptr || (*wanted)[i]; };
    in_tasks(workspace, [&](std::uint32_t begin, std::uint32_t end) {
        for (std::uint32_t i = begin; i < end; ++i) {
            if (is_wanted(i)) prefetch_slot(kmer_of(2 * i));
        }
        for (std::uint32_t i = begin; i < end; ++i) {
            if (is_wanted(i)) index_.insert(hash_kmer(kmer_of(2 * i)), i);
        }
    });
}

template <class Word>
void Chains<Word>::make_findable(const std::vector<bool>& by_rank, const Workspace& workspace) {
    if (kmers_.follows_sequences) build_index(&by_rank, workspace);
}

template <class Word>
void Chains<Word>::in_tasks(const Workspace& workspace,
                            const std::function<void(std::uint32_t, std::uint32_t)>& body) const {
    const auto size = static_cast<std::uint32_t>(kmers_.size());
    workspace.workers.for_each(divide_up(size, kChainTaskKmers), [&](std::size_t task) {
        workspace.check_cancelled();
        const auto begin = static_cast<std::uint32_t>(task * kChainTaskKmers);
        body(begin, std::min(size, begin + kChainTaskKmers));
    });
}

// The chains keep the list's order, so each k-mer's rank is its place in the list.
template <class Word>
void Chains<Word>::follow_list(std::uint32_t begin, std::uint32_t end, Paths& paths) const {
    const auto step_after = [&](std::uint32_t step) {
        const std::uint32_t next = (step | 1) + 1;
        if (next == 2 * end) return kNone;
        const Word kmer = kmer_of(step);
        if (detail::can_follow(kmer, kmer_of(next), shape_.k)) return next;
        return shape_.canonical && detail::can_follow(kmer, kmer_of(next + 1), shape_.k) ? next + 1 : kNone;
    };
    paths.steps.reserve(end - begin);
    for (std::uint32_t first = begin; first < end; first += paths.lengths.back()) {
        std::uint32_t length = 0;
        const bool is_reversed = shape_.canonical && step_after(2 * first) == kNone;
        for (std::uint32_t step = 2 * first + (is_reversed ? 1 : 0); step != kNone;
             step = step_after(step), ++length)
            paths.steps.push_back(step);
        paths.lengths.push_back(length);
        paths.cells += cells_for(length + shape_.k - 1);
    }
}

// Finds which k-mers overlap, and walks the chains into `parts`. Circular chains have no end to start from,
// so they are walked afterwards, into the last part.
template <class Word>
void Chains<Word>::search_overlaps(std::span<Paths> parts, const Workspace& workspace) {
    const HashFilter filter(2 * kmers_.size());
    in_tasks(workspace, [&](std::uint32_t begin, std::uint32_t end) {
        for (std::uint32_t i = begin; i < end; ++i) filter.prefetch(hash_kmer(kmer_of(2 * i)));
        for (std::uint32_t i = begin; i < end; ++i) filter.insert(hash_kmer(kmer_of(2 * i)));
    });
    const Array<std::uint32_t> choices(2 * kmers_.size());
    const std::span<std::uint32_t> successors = choices.first(choices.size());
    in_tasks(workspace, [&](std::uint32_t begin, std::uint32_t end) {
        choose_successors(2 * begin, 2 * end, filter, successors);
    });
    in_tasks(workspace, [&](std::uint32_t begin, std::uint32_t end) {
        for (std::uint32_t step = 2 * begin; step < 2 * end; ++step) {
            if (!goes_on(successors, step ^ 1)) walk(step, successors, parts[begin / kChainTaskKmers]);
        }
    });
    // What no walk has marked lies on a circle.
    for (std::uint32_t i = 0; i < kmers_.size(); ++i) {
        if (ranks_[i] == 0) walk(2 * i, successors, parts.back());
    }
}

template <class Word>
Word Chains<Word>::kmer_of(std::uint32_t step) const {
    const auto kmer = kmers_.word<Word>(step / 2);
    return step % 2 == 0 ? kmer : detail::reverse_complement(kmer, shape_.k);
}

template <class Word>
void Chains<Word>::choose_successors(std::uint32_t begin, std::uint32_t end, const HashFilter& filter,
                                     std::span<std::uint32_t> successors) const {
    // A k-mer that may come after a step, as the set would hold it, and whether that is its reverse
    // complement.
    struct Following {
        Word kmer;
        std::uint32_t step;
        std::uint32_t is_reversed;
    };
    constexpr std::uint32_t kSteps = 64;
    std::array<Following, 4 * kSteps> all{};
    // Each loop prefetches for the next.
    for (std::uint32_t first = begin; first < end; first += kSteps) {
        std::size_t size = 0;
        for (std::uint32_t step = first; step < std::min(end, first + kSteps); ++step) {
            successors[step] = kNone;
            const Word stem = kmer_of(step) << 2 & detail::kmer_mask<Word>(shape_.k);
            const Word reversed_stem = detail::reverse_complement(stem, shape_.k);
            for (unsigned base = 0; base < 4; ++base) {
                const Word kmer = stem | base;
                const Word other = reversed_stem ^ Word { base } << (2 * shape_.k - 2);
                const std::uint32_t is_reversed = shape_.canonical ? (other < kmer ? 1U : 0U) : step % 2;
                all[size] = {kmer ^ ((kmer ^ other) & (Word{0} - is_reversed)), step, is_reversed};
                filter.prefetch(hash_kmer(all[size++].kmer));
            }
        }
        std::size_t kept = 0;
        for (const Following& next : std::span(all).first(size)) {
            const bool keep = filter.may_hold(hash_kmer(next.kmer));
            all[kept] = next;
            kept += keep ? 1U : 0U;
        }
        const std::span likely = std::span(all).first(kept);
        for (const Following& next : likely) prefetch_slot(next.kmer);
        for (const Following& next : likely) prefetch_entry(next.kmer);
        for (const Following& next : likely) {
            const std::uint32_t index = find(next.kmer);
            if (index != kNone && successors[next.step] == kNone)
                successors[next.step] = 2 * index + next.is_reversed;
        }
    }
}

// Each chain is walked once from each end, and only one of the two walks is kept. If k-mers are not
// canonical, it must be the walk on the forward strand.
template <class Word>
void Chains<Word>::walk(std::uint32_t first, std::span<const std::uint32_t> successors, Paths& paths) {
    if (!shape_.canonical && first % 2 != 0) return;
    const std::size_t before = paths.steps.size();
    std::uint32_t last = first;
    paths.steps.push_back(first);
    for (; goes_on(successors, last) && successors[last] != first; last = successors[last])
        paths.steps.push_back(successors[last]);
    if (shape_.canonical && !goes_on(successors, last) && (last ^ 1) < first) {
        paths.steps.resize(before);
        return;
    }
    for (const std::uint32_t step : std::span(paths.steps).subspan(before)) ranks_[step / 2] = 1;
    paths.lengths.push_back(static_cast<std::uint32_t>(paths.steps.size() - before));
    paths.cells += cells_for(paths.lengths.back() + shape_.k - 1);
}

// Chains begin on a cell, so no two threads write to one byte.
template <class Word>
void Chains<Word>::write(const Paths& paths) {
    const unsigned k = shape_.k;
    const auto put_base = [&](std::uint64_t position, Word kmer) {
        const auto code = static_cast<unsigned>(kmer) & 3;
        for (const auto& [at, base] : {std::pair(position, code), std::pair(mirror(position, 1), code ^ 3)})
            text_.base_bytes(0)[at / 4] |= static_cast<std::uint8_t>(base << 2 * (at % 4));
    };
    std::size_t cell = paths.first_cell;
    std::uint32_t rank = paths.first_rank;
    for (const std::uint32_t length : paths.lengths) {
        const auto steps = std::span(paths.steps).subspan(rank - paths.first_rank, length);
        std::uint64_t position = cell * kCellBases;
        const Word head = kmer_of(steps[0]);
        for (unsigned i = 0; i + 1 < k; ++i) put_base(position + i, head >> 2 * (k - 1 - i));
        for (const std::uint32_t step : steps) {
            put_base(position + k - 1, kmer_of(step));
            for (const std::uint64_t at : {position, mirror(position, k)})
                *text_.start_bytes(at / kCellBases) |= static_cast<std::uint8_t>(1U << at % kCellBases);
            if (position % kCellBases == 0) cell_ranks_[position / kCellBases] = rank;
            ranks_[step / 2] = rank++;
            ++position;
        }
        cell += cells_for(length + k - 1);
    }
}

template class Chains<NarrowWord>;
template class Chains<WideWord>;
template class Chains<LongWord>;
template class Chains<LongestWord>;

}  // namespace spriss
