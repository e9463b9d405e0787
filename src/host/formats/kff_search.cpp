#include "host/formats/kff_search.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>

namespace spriss {

namespace {

Input held_input(const std::string& path) {
    Input input(path);
    input.hold();
    return input;
}

}  // namespace

void require_order(bool holds) {
    if (!holds) throw InputFault("its k-mers are not sorted");
}

KffSearch::KffSearch(const std::string& path)
    : input_(held_input(path)),
      file_(input_, nullptr),
      ahead_(input_, nullptr),
      stream_(file_.stream()),
      reader_(*stream_) {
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

std::vector<KffSearch::Record> KffSearch::read_sorted(const KffSection& section, std::uint64_t first,
                                                      std::uint64_t end) {
    const KmerShape shape = reader_.shape();
    const std::size_t size = section.layout.record_bytes();
    std::string bytes((end - first) * size + kKffSlack, '\0');
    file_.read_at(section.offset + first * size, std::span(bytes).first((end - first) * size));
    ++reads_;
    std::vector<Record> rows;
    for (std::size_t at = 0; at + kKffSlack < bytes.size(); at += size) {
        Record row{OwnedKmer(shape.k), section.layout.count_of(&bytes[at])};
        section.layout.read_kmer(&bytes[at], row.kmer.data());
        require_order(rows.empty() || rows.back().kmer < row.kmer);
        require_order(!shape.canonical || is_canonical(row.kmer, shape.k));
        rows.push_back(row);
    }
    return rows;
}

void KffSearch::spot_check(const KffSection& section, std::uint64_t spots) {
    constexpr std::uint64_t kSpotRows = 32;
    std::optional<OwnedKmer> last;
    for (std::uint64_t spot = 0; spot < spots; ++spot) {
        const std::uint64_t first = section.rows * spot / spots;
        const std::uint64_t end = std::min(first + kSpotRows, section.rows * (spot + 1) / spots);
        for (const Record& row : read_sorted(section, first, end)) {
            require_order(!last || *last < row.kmer);
            last = row.kmer;
            top_seen_ = std::max(top_seen_, row.count);
        }
    }
}

// A record that is out of place and misleads the search draws it to its own side, so the last read takes in
// the records on both sides of each bound.
std::uint64_t KffSearch::count_in(const KffSection& section, KmerView kmer) {
    constexpr std::uint64_t kLastRows = 32;
    std::uint64_t low = 0;
    std::uint64_t high = section.rows;
    std::optional<OwnedKmer> at_low;
    std::optional<OwnedKmer> at_high;
    while (high - low > kLastRows) {
        const std::uint64_t middle = std::midpoint(low, high);
        const OwnedKmer found = read_sorted(section, middle, middle + 1)[0].kmer;
        require_order((!at_low || *at_low < found) && (!at_high || found < *at_high));
        (kmer < found ? high : low) = middle;
        (kmer < found ? at_high : at_low) = found;
    }
    const std::vector<Record> rows =
        read_sorted(section, low - (low > 0 ? 1 : 0), std::min(high + 2, section.rows));
    const auto row = std::ranges::find_if(rows, [&](const Record& one) { return one.kmer == kmer; });
    return row == rows.end() ? 0 : row->count;
}

std::uint64_t KffSearch::count_of(KmerView kmer) {
    std::uint64_t count = 0;
    for (const KffSection& section : sections_) count += count_in(section, kmer);
    input_.check_unchanged();
    return count;
}

OwnedKmer KffSearch::kmer_at(const KffSection& section, std::uint64_t row) const {
    std::array<char, sizeof(LongestWord) + kKffSlack> bytes{};
    file_.read_at(section.offset + row * section.layout.record_bytes(),
                  std::span(bytes).first(section.layout.kmer_bytes()));
    OwnedKmer kmer(section.layout.k);
    section.layout.read_kmer(bytes.data(), kmer.data());
    return kmer;
}

std::uint64_t KffSearch::rank_in(const KffSection& section, KmerView kmer) const {
    return partition_index(section.rows, [&](std::uint64_t row) { return kmer_at(section, row) < kmer; });
}

void KffSearch::read_records(const KffSection& section, std::uint64_t first, std::uint64_t count,
                             std::string& bytes) const {
    const std::size_t size = section.layout.record_bytes();
    bytes.resize(std::max(bytes.size(), count * size + kKffSlack));
    ahead_.read_at(section.offset + first * size, std::span(bytes).first(count * size));
}

CountProfile KffSearch::profile(Workspace& workspace) const {
    constexpr std::uint64_t kPieceRows = 1 << 14;
    std::vector<KffSection> pieces;
    for (const KffSection& section : sections_) {
        for (std::uint64_t first = 0; first < section.rows; first += kPieceRows) {
            KffSection& piece = pieces.emplace_back(section);
            piece.offset += first * section.layout.record_bytes();
            piece.rows = std::min(kPieceRows, section.rows - first);
        }
    }
    CountProfile whole;
    std::mutex mutex;
    workspace.workers.for_each(pieces.size(), [&](std::size_t index) {
        workspace.report("reading", index, pieces.size());
        const KffSection& piece = pieces[index];
        const std::size_t size = piece.rows * piece.layout.record_bytes();
        std::string bytes;
        read_records(piece, 0, piece.rows, bytes);
        CountProfile part;
        for (std::size_t at = 0; at < size; at += piece.layout.record_bytes())
            part.add(piece.layout.count_of(&bytes[at]));
        const std::scoped_lock lock(mutex);
        const std::uint64_t total = whole.total + part.total;
        if (part.top > 0) whole.add(part.top - 1, part.just_below);
        whole.add(part.top, part.at_top);
        whole.total = total;
    });
    input_.check_unchanged();
    return whole;
}

}  // namespace spriss
