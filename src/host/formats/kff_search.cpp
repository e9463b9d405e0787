#include "host/formats/kff_search.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>

#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

void require_order(bool holds) {
    if (!holds) throw InputFault("its k-mers are not sorted");
}

}  // namespace

KffSearch::KffSearch(const std::string& path)
    : input_(path), file_(input_, nullptr), stream_(file_.stream()), reader_(*stream_) {
    constexpr std::size_t kMostSections = 4096;
    constexpr std::uint64_t kSpots = 256;
    file_.will_jump();
    const auto seek = [&](std::uint64_t offset) {
        file_.seek(offset);
        stream_->forget();
    };
    while (const std::optional<KffSection> section = reader_.pass_section(seek)) {
        require_order(section->searchable && sections_.size() < kMostSections);
        sections_.push_back(*section);
        rows_ += section->rows;
    }
    for (const KffSection& section : sections_) spot_check(section, 2 + kSpots * section.rows / rows_);
}

std::vector<Counted> KffSearch::read_sorted(const KffSection& section, std::uint64_t first,
                                            std::uint64_t end) {
    const KmerShape shape = reader_.shape();
    const std::size_t size = section.record_bytes();
    std::string bytes((end - first) * size, '\0');
    file_.read_at(section.offset + first * size, bytes);
    ++reads_;
    std::vector<Counted> rows;
    for (std::size_t at = 0; at < bytes.size(); at += size) {
        const Counted row = reader_.decode(std::string_view(bytes).substr(at, size));
        const WideWord word = to_word(row.kmer);
        require_order(rows.empty() || rows.back().kmer < row.kmer);
        require_order(!shape.canonical || detail::canonical_form(word, shape.k) == word);
        rows.push_back(row);
    }
    return rows;
}

void KffSearch::spot_check(const KffSection& section, std::uint64_t spots) {
    constexpr std::uint64_t kSpotRows = 32;
    std::optional<Kmer> last;
    for (std::uint64_t spot = 0; spot < spots; ++spot) {
        const std::uint64_t first = section.rows * spot / spots;
        const std::uint64_t end = std::min(first + kSpotRows, section.rows * (spot + 1) / spots);
        for (const Counted& row : read_sorted(section, first, end)) {
            require_order(last < row.kmer);
            last = row.kmer;
            top_seen_ = std::max(top_seen_, row.count);
        }
    }
}

// A record that is out of place and misleads the search draws it to its own side, so the last read takes in
// the records on both sides of each bound.
std::uint64_t KffSearch::count_in(const KffSection& section, Kmer kmer) {
    constexpr std::uint64_t kLastRows = 32;
    std::uint64_t low = 0;
    std::uint64_t high = section.rows;
    std::optional<Kmer> at_low;
    std::optional<Kmer> at_high;
    while (high - low > kLastRows) {
        const std::uint64_t middle = std::midpoint(low, high);
        const Kmer found = read_sorted(section, middle, middle + 1)[0].kmer;
        require_order(at_low < found && (!at_high || found < *at_high));
        (kmer < found ? high : low) = middle;
        (kmer < found ? at_high : at_low) = found;
    }
    const std::vector<Counted> rows =
        read_sorted(section, low - (low > 0 ? 1 : 0), std::min(high + 2, section.rows));
    const auto row = std::ranges::find(rows, kmer, &Counted::kmer);
    return row == rows.end() ? 0 : row->count;
}

std::uint64_t KffSearch::count_of(Kmer kmer) {
    std::uint64_t count = 0;
    for (const KffSection& section : sections_) count += count_in(section, kmer);
    return count;
}

CountProfile KffSearch::profile(Workspace& workspace) const {
    constexpr std::uint64_t kPieceRows = 1 << 14;
    std::vector<KffSection> pieces;
    for (const KffSection& section : sections_) {
        for (std::uint64_t first = 0; first < section.rows; first += kPieceRows) {
            KffSection& piece = pieces.emplace_back(section);
            piece.offset += first * section.record_bytes();
            piece.rows = std::min(kPieceRows, section.rows - first);
        }
    }
    const InputReader file(input_, nullptr);  // one that reads ahead
    CountProfile whole;
    std::mutex mutex;
    workspace.workers.for_each(pieces.size(), [&](std::size_t index) {
        workspace.report("reading", index, pieces.size());
        const KffSection& piece = pieces[index];
        const std::size_t size = piece.rows * piece.record_bytes();
        std::string bytes(size + 8, '\0');
        file.read_at(piece.offset, std::span(bytes).first(size));
        CountProfile part;
        for (std::size_t at = piece.kmer_bytes; at < size; at += piece.record_bytes())
            part.add(__builtin_bswap64(load<std::uint64_t>(&bytes[at])) >> (64 - 8 * piece.count_bytes));
        const std::scoped_lock lock(mutex);
        const std::uint64_t total = whole.total + part.total;
        if (part.top > 0) whole.add(part.top - 1, part.just_below);
        whole.add(part.top, part.at_top);
        whole.total = total;
    });
    return whole;
}

}  // namespace spriss
