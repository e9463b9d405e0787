#include "host/formats/sorted_file.hpp"

#include <algorithm>
#include <numeric>

namespace spriss {
namespace {

constexpr std::uint64_t kPieceRows = 1 << 14;

// Another row that has the same prefix.
RowPlace moved_to(RowPlace place, std::uint64_t row) {
    place.row = row;
    return place;
}

}  // namespace

SortedFile::SortedFile(std::unique_ptr<RecordFile> file) : file_(std::move(file)) {
    constexpr std::uint64_t kSpots = 256;
    for (const Section& section : file_->sections()) rows_ += section.rows;
    for (const Section& section : file_->sections())
        spot_check(section, 2 + kSpots * section.rows / (rows_ + 1));
}

std::vector<SortedFile::Record> SortedFile::read_sorted(const Section& section, RowPlace first,
                                                        std::uint64_t end) {
    const KmerShape shape = file_->header().shape;
    std::vector<Record> rows(end - first.row, {OwnedKmer(shape.k)});
    std::string bytes;
    file_->read(section, first, rows.size(), bytes, HeldFile::Pace::jumping);
    ++reads_;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const char* const record = &bytes[i * section.layout.record_bytes()];
        section.layout.read_kmer(record, rows[i].kmer.data());
        rows[i].count = section.layout.count_of(record);
        require_order(i == 0 || rows[i - 1].kmer < rows[i].kmer);
        require_order(!shape.canonical || is_canonical(rows[i].kmer, shape.k));
    }
    return rows;
}

void SortedFile::spot_check(const Section& section, std::uint64_t spots) {
    constexpr std::uint64_t kSpotRows = 32;
    std::optional<OwnedKmer> last;
    for (std::uint64_t spot = 0; spot < spots; ++spot) {
        const std::uint64_t first = section.rows * spot / spots;
        const std::uint64_t end = std::min(first + kSpotRows, section.rows * (spot + 1) / spots);
        for (const Record& row : read_sorted(section, {first}, end)) {
            require_order(!last || *last < row.kmer);
            last = row.kmer;
            seen_.add(row.count);
        }
    }
    // Check that a look-up of one of this section's k-mers would be directed to this section.
    const std::span<const Section> searched = last ? file_->sections_for(*last) : std::span(&section, 1);
    require_order(searched.data() <= &section && &section < searched.data() + searched.size());
}

// A binary search that also checks the order. If a misplaced record misleads the search, the search ends next
// to that record. So the final read includes the records on both sides of each bound, which exposes it.
std::uint64_t SortedFile::count_in(const Section& section, KmerView kmer) {
    constexpr std::uint64_t kLastRows = 32;
    const auto [first, end] = file_->rows_for(section, kmer);
    std::uint64_t low = first.row;
    std::uint64_t high = end;
    std::optional<OwnedKmer> at_low;
    std::optional<OwnedKmer> at_high;
    while (high - low > kLastRows) {
        const std::uint64_t middle = std::midpoint(low, high);
        const OwnedKmer found = read_sorted(section, moved_to(first, middle), middle + 1)[0].kmer;
        require_order((!at_low || *at_low < found) && (!at_high || found < *at_high));
        (kmer < found ? high : low) = middle;
        (kmer < found ? at_high : at_low) = found;
    }
    const std::vector<Record> rows =
        read_sorted(section, moved_to(first, low - (low > first.row ? 1 : 0)), std::min(high + 2, end));
    const auto row = std::ranges::find_if(rows, [&](const Record& one) { return one.kmer == kmer; });
    return row == rows.end() ? 0 : row->count;
}

std::uint64_t SortedFile::count_of(KmerView kmer) {
    std::uint64_t count = 0;
    for (const Section& section : file_->sections_for(kmer)) count += count_in(section, kmer);
    file_->check_unchanged();
    return count;
}

OwnedKmer SortedFile::kmer_at(const Section& section, RowPlace place) const {
    std::string bytes;
    file_->read(section, place, 1, bytes, HeldFile::Pace::jumping);
    OwnedKmer kmer(section.layout.k);
    section.layout.read_kmer(bytes.data(), kmer.data());
    return kmer;
}

RowPlace SortedFile::rank_in(const Section& section, KmerView kmer) const {
    const std::pair<RowPlace, std::uint64_t> rows = file_->rows_for(section, kmer);
    const auto place_of = [&](std::uint64_t index) { return moved_to(rows.first, rows.first.row + index); };
    return place_of(partition_index(rows.second - rows.first.row, [&](std::uint64_t index) {
        return kmer_at(section, place_of(index)) < kmer;
    }));
}

CountProfile SortedFile::profile(Workspace& workspace) const {
    std::vector<std::pair<const Section*, std::uint64_t>> pieces;
    for (const Section& section : file_->sections()) {
        for (std::uint64_t first = 0; first < section.rows; first += kPieceRows)
            pieces.emplace_back(&section, first);
    }
    SharedProfile counts;
    PerWorker<std::string> buffers(workspace.workers);
    workspace.workers.for_each(pieces.size(), [&](std::size_t index) {
        workspace.report("reading", index, pieces.size());
        const Section& section = *pieces[index].first;
        RowPlace place{pieces[index].second};
        const std::uint64_t rows = std::min(kPieceRows, section.rows - place.row);
        std::string& bytes = buffers.local();
        file_->read(section, place, rows, bytes, HeldFile::Pace::onward);
        const KffLayout layout = section.layout;
        CountProfile part;
        for (std::size_t row = 0; row < rows; ++row)
            part.add(layout.count_of(&bytes[row * layout.record_bytes()]));
        counts.add(part);
    });
    file_->check_unchanged();
    return counts.whole();
}

void each_record(const RecordFile& file, const std::function<void(const Counted&)>& visit) {
    std::string bytes;
    for (const Section& section : file.sections()) {
        const KffLayout& layout = section.layout;
        std::array<OwnedKmer, 2> kmers{OwnedKmer(layout.k), OwnedKmer(layout.k)};  // of even rows and of odd
        for (RowPlace place; place.row < section.rows;) {
            const std::uint64_t first = place.row;
            file.read(section, place, std::min(kPieceRows, section.rows - first), bytes,
                      HeldFile::Pace::onward);
            for (std::uint64_t row = first; row < place.row; ++row) {
                const char* const record = &bytes[(row - first) * layout.record_bytes()];
                layout.read_kmer(record, kmers[row % 2].data());
                if (row > 0 && kmers[row % 2] <= kmers[1 - row % 2])
                    throw InputFault(
                        "it is damaged, or its two files do not belong together: its k-mers are not sorted");
                visit({kmers[row % 2], layout.count_of(record)});
            }
        }
    }
    file.check_unchanged();
}

}  // namespace spriss
