#include "host/formats/kmc_reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/formats/kmc_layout.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

[[noreturn]] void fail_database(std::string_view what) {
    throw InputFault(
        fmt::format("the KMC database is damaged: {}. Copy or compute both of its files again", what));
}

template <class T>
T read_as(const HeldFile& file, std::uint64_t offset) {
    std::array<char, sizeof(T)> bytes{};
    file.read(offset, bytes);
    return load<T>(bytes.data());
}

// Returns the file's size.
std::uint64_t check_marks(const HeldFile& file, std::string_view mark) {
    const std::uint64_t size = file.input().size().value_or(0);
    const auto has_mark = [&](std::uint64_t offset) {
        return read_as<std::uint32_t>(file, offset) == load<std::uint32_t>(mark.data());
    };
    if (size >= kKmcMarkBytes && !has_mark(0))
        fail_database(fmt::format("{} does not begin with {}", file.input().name(), mark));
    if (size < 2 * kKmcMarkBytes || !has_mark(size - kKmcMarkBytes))
        fail_database(fmt::format("{} is truncated", file.input().name()));
    return size;
}

// KMC keeps the commonest stretches of bases from being signatures, so that its bins come out even.
bool may_be_signature(std::string_view bases) {
    return !bases.starts_with("ACA") && bases.find("AA", 1) == std::string_view::npos &&
           !bases.ends_with("TGT") && bases.substr(bases.size() - 3, 2) != "TT";
}

// The k-mer's signature (KMC's minimizer): its smallest allowed substring of `length` bases on either strand,
// or 4^length if none is allowed.
std::uint64_t signature_of(const std::string& kmer, unsigned length) {
    std::uint64_t least = std::uint64_t{1} << 2 * length;
    for (const std::string& strand : {kmer, reverse_complement_text(kmer)}) {
        for (std::size_t start = 0; start + length <= strand.size(); ++start) {
            const std::string_view bases = std::string_view(strand).substr(start, length);
            if (may_be_signature(bases)) least = std::min(least, kmer_of_text(bases).view().limbs()[0]);
        }
    }
    return least;
}

class KmcDatabase final : public RecordFile {
public:
    KmcDatabase(const std::string& prefix_path, const std::string& suffix_path)
        : prefixes_(prefix_path), suffixes_(suffix_path) {
        const std::uint64_t table_bytes = read_header();
        measure_tables(table_bytes);
        const std::uint64_t size = check_marks(suffixes_, kKmcSuffixMark) - 2 * kKmcMarkBytes;
        // A record is empty if the prefix is the whole k-mer and there is no count. The file's size then
        // cannot confirm the number of rows, so the size of the prefix table has to bound it.
        if (WideWord{stored_.rows} * stored_.record_bytes() != size ||
            (size == 0 && stored_.rows > entries_)) {
            throw InputFault(
                fmt::format("it does not belong with {}: it states {} k-mers of {} bytes each, and that file "
                            "has {} bytes of them. Copy or compute both files again",
                            suffix_path, stored_.rows, stored_.record_bytes(), size));
        }
        find_bins();
    }

    [[nodiscard]] const Input& input() const override { return prefixes_.input(); }
    void check_unchanged() const override {
        prefixes_.input().check_unchanged();
        suffixes_.input().check_unchanged();
    }

    // The stored records are read into the back of `bytes`, and written to its front with their prefixes.
    void read(const Section& section, RowPlace& place, std::uint64_t count, std::string& bytes,
              HeldFile::Pace pace) const override {
        const std::size_t size = stored_.record_bytes();
        const std::size_t back = count * section.layout.record_bytes() + kKffSlack;
        bytes.resize(std::max(bytes.size(), back + count * size + kKffSlack));
        suffixes_.read(section.offset + place.row * size, std::span(bytes).subspan(back, count * size), pace);
        Table table(*this, section, pace);
        const char* from = &bytes[back];
        char* to = bytes.data();
        for (const std::uint64_t end = place.row + count; place.row < end;) {
            if (place.row >= place.prefix_end) table.find_prefix(place);
            const std::uint64_t rows = std::min(end, place.prefix_end) - place.row;
            to = add_prefix(place.prefix, from, rows, to);
            from += rows * size;
            place.row += rows;
        }
    }

    [[nodiscard]] std::span<const Section> sections_for(KmerView kmer) const override {
        if (signature_bases_ == 0) return sections_;
        const std::uint64_t signature = signature_of(text_of(kmer, stored_.k), signature_bases_);
        const auto bin =
            read_as<std::uint32_t>(prefixes_, kKmcMarkBytes + 8 * (entries_ + 1) + 4 * signature);
        if (bin >= entries_ / stored_.prefixes())
            fail_database("its map of signatures names a bin that it does not have");
        const auto found = std::ranges::equal_range(bins_, bin, {}, &Bin::number);
        return sections().subspan(static_cast<std::size_t>(found.begin() - bins_.begin()), found.size());
    }

    [[nodiscard]] std::pair<RowPlace, std::uint64_t> rows_for(const Section& section,
                                                              KmerView kmer) const override {
        Table table(*this, section, HeldFile::Pace::jumping);
        const std::uint64_t prefix = stored_.prefix_of(kmer);
        const RowPlace first{table.start_of(prefix), prefix, table.start_of(prefix + 1)};
        if (first.row > first.prefix_end) fail_database(kBadTable);
        return {first, first.prefix_end};
    }

private:
    static constexpr const char* kBadTable = "its table of prefixes does not ascend";

    // The bin that a section stands for. Empty bins have no section.
    struct Bin {
        std::uint64_t number = 0;
        std::uint64_t first_row = 0;
    };

    // The table of one bin. It can be gigabytes, so a little of it is read at a time.
    class Table {
    public:
        Table(const KmcDatabase& database, const Section& section, HeldFile::Pace pace)
            : database_(database),
              bin_(database.bins_[static_cast<std::size_t>(&section - database.sections_.data())]),
              rows_(section.rows),
              pace_(pace) {}

        // The first row of the section that has this prefix or a later one.
        std::uint64_t start_of(std::uint64_t prefix) {
            const std::uint64_t prefixes = database_.stored_.prefixes();
            if (prefix >= prefixes) return rows_;
            if (prefix < first_ || prefix >= first_ + size_) {
                first_ = prefix - prefix % kEntries;
                size_ = std::min(kEntries, prefixes - first_);
                database_.prefixes_.read(kKmcMarkBytes + 8 * (bin_.number * prefixes + first_),
                                         std::span(bytes_).first(8 * size_), pace_);
            }
            const std::uint64_t row = load<std::uint64_t>(&bytes_[8 * (prefix - first_)]) - bin_.first_row;
            if (row > rows_) fail_database(kBadTable);
            return row;
        }

        void find_prefix(RowPlace& place) {
            if (place.prefix_end == 0) {
                place.prefix = partition_index(database_.stored_.prefixes(), [&](std::uint64_t prefix) {
                    return start_of(prefix + 1) <= place.row;
                });
                place.prefix_end = start_of(place.prefix + 1);
            }
            while (place.row >= place.prefix_end) {
                const std::uint64_t next_end = start_of(++place.prefix + 1);
                if (next_end < std::exchange(place.prefix_end, next_end)) fail_database(kBadTable);
            }
        }

    private:
        static constexpr std::uint64_t kEntries = 256;

        const KmcDatabase& database_;
        Bin bin_;
        std::uint64_t rows_;
        HeldFile::Pace pace_;
        std::array<char, 8 * kEntries> bytes_{};
        std::uint64_t first_ = 0;
        std::uint64_t size_ = 0;
    };

    // Returns the bytes that lie between the first mark and the header.
    std::uint64_t read_header() {
        constexpr std::size_t kTail = 4 + kKmcMarkBytes;  // the header's size, and the mark
        constexpr std::size_t kCommonBytes = offsetof(KmcHeader, min_count);
        const std::uint64_t size = check_marks(prefixes_, kKmcPrefixMark);
        if (size < kKmcMarkBytes + sizeof stored_ + 4 + kTail)
            fail_database("it is too short to have a header");
        const auto version = read_as<std::uint32_t>(prefixes_, size - kTail - 4);
        if (version != kKmcSortedVersion && version != kKmcBinnedVersion)
            throw InputFault(
                fmt::format("this KMC database has version {:#x}, which spriss does not read", version));
        const std::size_t extra = version == kKmcBinnedVersion ? 4 : 0;
        if (read_as<std::uint32_t>(prefixes_, size - kTail) != sizeof stored_ + extra)
            fail_database("its header has the wrong size");

        const std::uint64_t start = size - kTail - sizeof stored_ - extra;
        std::array<char, sizeof stored_> bytes{};
        prefixes_.read(start, std::span(bytes).first(kCommonBytes));
        prefixes_.read(start + kCommonBytes + extra, std::span(bytes).subspan(kCommonBytes));
        stored_ = load<KmcHeader>(bytes.data());
        if (extra != 0) signature_bases_ = read_as<std::uint32_t>(prefixes_, start + kCommonBytes);
        if (stored_.mode != 0)
            throw InputFault(
                "the counts of this KMC database are weighted by quality, which spriss does not read");
        if (stored_.k < 1 || stored_.k > detail::kMaxK)
            throw InputFault(fmt::format("this KMC database has k = {}, and spriss takes 1 to {}", stored_.k,
                                         detail::kMaxK));
        if (stored_.prefix_bases > std::min(stored_.k, kMaxKmcPrefix) ||
            (stored_.k - stored_.prefix_bases) % 4 != 0 || stored_.count_bytes > 8 || stored_.stranded > 1 ||
            (extra != 0 && (signature_bases_ < 3 || signature_bases_ > kMaxKmcPrefix)))
            fail_database("the numbers in its header contradict each other");
        header_ = {{stored_.k, stored_.stranded == 0},
                   stored_.count_bytes,
                   stored_.min_count,
                   std::uint64_t{stored_.max_count_high} << 32 | stored_.max_count,
                   {}};
        return start - kKmcMarkBytes;
    }

    // The number of bins is not stored, and follows from the size.
    void measure_tables(std::uint64_t bytes) {
        constexpr std::uint64_t kMostBins = 4096;  // KMC allows 2,000
        const bool is_binned = signature_bases_ != 0;
        const std::uint64_t after = is_binned ? 8 + 4 * ((std::uint64_t{1} << 2 * signature_bases_) + 1) : 0;
        const std::uint64_t bins = (bytes - std::min(bytes, after)) / 8 / stored_.prefixes();
        entries_ = bins * stored_.prefixes();
        if (bins == 0 || bins > (is_binned ? kMostBins : 1) || 8 * entries_ + after != bytes)
            fail_database("its size does not match its header");
    }

    void find_bins() {
        const auto first_row = [&](std::uint64_t entry) {
            return entry == entries_ ? stored_.rows
                                     : read_as<std::uint64_t>(prefixes_, kKmcMarkBytes + 8 * entry);
        };
        if (first_row(0) != 0) fail_database(kBadTable);
        for (std::uint64_t bin = 0, first = 0; bin * stored_.prefixes() < entries_; ++bin) {
            const std::uint64_t end = first_row((bin + 1) * stored_.prefixes());
            if (end < first) fail_database(kBadTable);
            if (end == first) continue;
            sections_.push_back({kKmcMarkBytes + first * stored_.record_bytes(),
                                 end - first,
                                 {stored_.k, stored_.count_bytes}});
            bins_.push_back({bin, std::exchange(first, end)});
        }
    }

    // Converts stored records to KFF's layout by putting the prefix in front, and returns the end of the
    // output. It writes 8 bytes at a time, so it may overwrite bytes past that end.
    char* add_prefix(std::uint64_t prefix, const char* from, std::uint64_t rows, char* to) const {
        const std::size_t prefix_bytes = divide_up(stored_.prefix_bases, 4);
        const std::size_t suffix_bytes = stored_.suffix_bytes();
        const std::size_t count_bytes = stored_.count_bytes;
        for (; rows > 0; --rows, from += count_bytes, to += count_bytes) {
            if (prefix_bytes > 0) write_number(to, prefix, prefix_bytes);
            to += prefix_bytes;
            for (std::size_t done = 0; done < suffix_bytes; done += 8)
                store(to + done, load<std::uint64_t>(from + done));
            from += suffix_bytes;
            to += suffix_bytes;
            if (count_bytes > 0) write_number(to, load<std::uint64_t>(from), count_bytes);
        }
        return to;
    }

    HeldFile prefixes_;
    HeldFile suffixes_;
    KmcHeader stored_;
    unsigned signature_bases_ = 0;  // 0 in the sorted layout
    std::uint64_t entries_ = 0;     // of all tables together
    std::vector<Bin> bins_;
};

}  // namespace

std::unique_ptr<RecordFile> open_kmc(const std::string& prefix_path, const std::string& suffix_path) {
    return std::make_unique<KmcDatabase>(prefix_path, suffix_path);
}

}  // namespace spriss
