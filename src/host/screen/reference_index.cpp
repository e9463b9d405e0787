#include "host/screen/reference_index.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include <fmt/format.h>

#include "host/kmers/distinct_kmers.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

struct NoRoom : std::exception {};

class IndexBuilder {
public:
    IndexBuilder(std::vector<ScreenedReference> references, KmerShape shape, std::uint64_t room)
        : index_{shape, KmerList(shape.k), {}, std::move(references)},
          room_(room),
          distinct_(shape, expected_kmers(index_.references, shape.k, room)),
          batch_(shape.k),
          has_kmer_(index_.references.size()) {
        index_.ranges.resize(index_.references.size());
    }

    // Throws NoRoom.
    ReferenceIndex build(const ReferenceFiles& files) && {
        // References that are indexed whole go first. The thinned ones can then be checked against all those
        // k-mers, to find which are shared.
        for (const bool whole : {true, false}) {
            const auto is_now = [&](const ScreenedReference& one) { return (one.one_in == 1) == whole; };
            if (std::ranges::none_of(index_.references, is_now)) continue;
            if (!whole) distinct_.watch();
            files.for_each([&](std::size_t number, const SequencePiece& piece) {
                if (is_now(index_.references[number])) add_piece(number, piece.bases);
            });
        }
        index_.warnings = files.check_kmers(has_kmer_);
        index_.kmers = std::move(distinct_).take();
        for (std::size_t i = 0; i < index_.references.size(); ++i)
            count_kmers(index_.references[i], index_.ranges[i]);
        return std::move(index_);
    }

private:
    static constexpr std::size_t kBatch = 4096;

    static std::uint64_t expected_kmers(std::span<const ScreenedReference> references, unsigned k,
                                        std::uint64_t room) {
        std::uint64_t kmers = 0;
        for (const ScreenedReference& one : references) kmers += divide_up(one.length, one.one_in);
        return std::min({kmers + kmers / 50, room / tally_bytes_in_order(k, 1, 0), kMostTallied}) +
               2 * kBatch;
    }

    void add_piece(std::size_t reference, std::string_view bases) {
        each_kmer(bases, index_.shape.k, [&](KmerView kmer) {
            batch_.push_back(kmer);
            if (batch_.size() == kBatch) add_batch(reference);
        });
        if (batch_.size() > 0) add_batch(reference);
    }

    void add_batch(std::size_t reference) {
        const DistinctKmers::Numbers& numbers = distinct_.add(batch_, index_.references[reference].one_in);
        batch_.clear();
        has_kmer_[reference] = true;
        const auto holder = static_cast<std::uint32_t>(reference + 1);
        last_holders_.resize(distinct_.size());
        index_.is_shared.resize(distinct_.size());
        for (const std::uint32_t number : numbers.watched) index_.is_shared[number] = true;
        for (const std::uint32_t number : numbers.added) {
            const std::uint32_t before = std::exchange(last_holders_[number], holder);
            if (before == holder) continue;
            if (before != 0) index_.is_shared[number] = true;
            add_to(index_.ranges[reference], number);
        }
        // A vector may have room for twice its ranges.
        if (distinct_.size() > kMostTallied ||
            distinct_.bytes_to_tally() + 2 * sizeof(ListRange) * range_count_ > room_)
            throw NoRoom();
    }

    // Extends the last range at either end if it can. K-mers that were first seen on the other strand come in
    // falling order of their numbers.
    void add_to(std::vector<ListRange>& ranges, std::uint32_t number) {
        if (!ranges.empty() &&
            (number + 1 == ranges.back().first || number == ranges.back().first + ranges.back().size)) {
            ranges.back() = {std::min(number, ranges.back().first), ranges.back().size + 1};
        } else {
            ranges.push_back({number, 1});
            ++range_count_;
        }
    }

    void count_kmers(ScreenedReference& reference, std::span<const ListRange> ranges) const {
        for (const ListRange range : ranges) {
            const auto first = index_.is_shared.begin() + range.first;
            reference.kmers += range.size * reference.one_in;
            reference.own_kmers +=
                static_cast<std::uint64_t>(std::count(first, first + range.size, false)) * reference.one_in;
        }
    }

    ReferenceIndex index_;
    std::uint64_t room_;
    DistinctKmers distinct_;
    KmerList batch_;
    std::vector<std::uint32_t> last_holders_;  // for each k-mer: 1 + the last reference that had it, or 0
    std::vector<bool> has_kmer_;
    std::uint64_t range_count_ = 0;
};

// Chooses how far to thin the references. The shortest stay whole, in up to a quarter of the room, so that
// PhiX is exact beside a host genome. The rest all keep the same share of their k-mers. Those no longer
// overlap, so each takes the most memory that a k-mer can.
std::vector<ScreenedReference> thinned(std::vector<ScreenedReference> references, unsigned k,
                                       std::uint64_t room) {
    const std::uint64_t bytes_each = tally_bytes(k, 0) + 2 * sizeof(ListRange);
    const std::uint64_t capacity = std::min(room / bytes_each, kMostTallied);
    std::vector<std::size_t> order(references.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(references[i].length, i); });
    std::span<const std::size_t> rest = order;
    std::uint64_t whole = 0;
    for (; rest.size() > 1 && whole + references[rest[0]].length <= capacity / 4; rest = rest.subspan(1))
        whole += references[rest[0]].length;
    std::uint64_t bases = 0;
    for (const std::size_t i : rest) bases += references[i].length;
    // Leave a tenth of the room free, since sampling by hash may take more k-mers than expected.
    const std::uint64_t one_in =
        std::max<std::uint64_t>(2, divide_up(bases, 1 + (capacity - whole) / 10 * 9));
    for (const std::size_t i : rest) references[i].one_in = one_in;
    return references;
}

std::string describe_thinning(std::span<const ScreenedReference> references) {
    const auto longest = std::ranges::max_element(
        references, {}, [](const ScreenedReference& one) { return std::pair(one.one_in, one.length); });
    const auto others =
        std::ranges::count_if(references, [](const ScreenedReference& one) { return one.one_in > 1; }) - 1;
    const auto lost = std::ranges::count_if(
        references, [](const ScreenedReference& one) { return one.one_in > 1 && one.kmers == 0; });
    return fmt::format(
        "the references are too large for --memory, so 1 in {} of the k-mers of {}{} was screened for, "
        "chosen by hash. "
        "Those figures are estimates, and the table gives their 95% intervals.{}",
        longest->one_in, longest->name, others > 0 ? fmt::format(" and {} more", others) : "",
        lost > 0 ? fmt::format(" {} of them have no k-mer left, and so no figures. Raise --memory.", lost)
                 : "");
}

}  // namespace

// The number of distinct k-mers is known only once they are indexed. So this first tries all of them, and
// thins the references further each time that they do not fit.
ReferenceIndex ReferenceIndex::of(const ReferenceFiles& files, KmerShape shape, std::uint64_t room) {
    for (std::uint64_t aim = 0;; aim = aim == 0 ? room : aim / 2) {
        try {
            ReferenceIndex index =
                IndexBuilder(aim == 0 ? files.references() : thinned(files.references(), shape.k, aim), shape,
                             room)
                    .build(files);
            if (aim > 0) index.warnings.push_back(describe_thinning(index.references));
            return index;
        } catch (const NoRoom&) {
            if (aim == 1) throw Error("the references do not fit in --memory, even thinned out");
        }
    }
}

}  // namespace spriss
