// Binary files of counted k-mers, as sorted sections of records that can be read from any row. KFF files and
// KMC's databases are both read through this.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/kmers/engine.hpp"

namespace spriss {

// kmc_tools misreads counts wider than four bytes.
constexpr std::uint64_t kMaxKffCount = 0xffffffff;
// The default of KMC's -cx, which stands for no limit.
constexpr std::uint64_t kUsualMaxCount = 1000000000;

// We write this as the max_count of a database that is not the complete count of one dataset, if its
// min_count would not already show that. KMC's programs treat it as practically no limit, and copy it to
// their outputs.
constexpr std::uint64_t kPartialMaxCount = kMaxKffCount - 1;

// Buffers need this many spare bytes after their records, which are read and written 8 bytes at a time.
constexpr std::size_t kKffSlack = 8;

// Big-endian. Overwrites 8 bytes.
inline void write_number(char* out, std::uint64_t value, std::size_t bytes) {
    store(out, __builtin_bswap64(value << (64 - 8 * bytes)));
}

// The lowest `bytes` bytes of a k-mer, the most significant first. Returns their end.
inline char* write_bases(char* out, KmerView kmer, std::size_t bytes) {
    for (std::size_t part = (bytes + 7) % 8 + 1; bytes > 0; bytes -= std::exchange(part, 8)) {
        write_number(out, kmer.limbs()[(bytes - 1) / 8], part);
        out += part;
    }
    return out;
}

// A record as KFF has it: the k-mer and then the count, both big-endian.
struct KffLayout {
    unsigned k = 0;
    std::size_t count_bytes = 0;  // 0 in a set of k-mers, whose counts are all 1

    [[nodiscard]] std::size_t kmer_bytes() const { return divide_up(k, 4); }
    [[nodiscard]] std::size_t record_bytes() const { return kmer_bytes() + count_bytes; }

    // Both may read kKffSlack bytes past the record.
    [[nodiscard]] std::uint64_t count_of(const char* record) const {
        if (count_bytes == 0) return 1;
        return __builtin_bswap64(load<std::uint64_t>(record + kmer_bytes())) >> (64 - 8 * count_bytes);
    }
    // The limbs above its k bases are left as they are.
    void read_kmer(const char* record, std::uint64_t* limbs) const {
        const unsigned top = (k - 1) / 32;
        const unsigned bits = 2 * (k - 32 * top);
        limbs[top] = __builtin_bswap64(load<std::uint64_t>(record)) << (8 - bits) % 8 >> (64 - bits);
        for (std::size_t i = 0; i < top; ++i)
            limbs[i] = __builtin_bswap64(load<std::uint64_t>(record + kmer_bytes() - 8 * (i + 1)));
    }
    template <class Word>
    [[nodiscard]] Word kmer_of(const char* record) const {
        if (sizeof(Word) == 8 && k - 1 >= 32) __builtin_unreachable();  // lets the compiler drop the loop
        std::array<std::uint64_t, detail::kLimbs<Word>> limbs{};
        read_kmer(record, limbs.data());
        return load<Word>(limbs.data());
    }
};

struct Section {
    std::uint64_t offset = 0;  // of its first record, in bytes
    std::uint64_t rows = 0;
    KffLayout layout;
};

// What a file says of its rows.
struct FileHeader {
    KmerShape shape;
    std::size_t count_bytes = 0;
    std::optional<std::uint64_t> min_count;
    std::optional<std::uint64_t> max_count;
    std::string metadata;
};

// A position in a section. In a KMC database a row's first bases come from the prefix table, so the position
// also remembers the current prefix, which saves searching the table again.
struct RowPlace {
    std::uint64_t row = 0;
    std::uint64_t prefix = 0;
    std::uint64_t prefix_end = 0;  // the first row with a later prefix; 0 if the prefix is not yet known
};

// An input that is held open, so that it stays the same file even if another takes its name. Thread-safe.
class HeldFile {
public:
    // `onward` is for sequential reading, and lets the kernel read ahead. `jumping` is for random access.
    enum class Pace : std::uint8_t { jumping, onward };

    explicit HeldFile(const std::string& path)
        : input_(held(path)), jumping_(input_, nullptr), onward_(input_, nullptr) {
        jumping_.will_jump();
    }

    [[nodiscard]] const Input& input() const { return input_; }
    void read(std::uint64_t offset, std::span<char> into, Pace pace = Pace::jumping) const {
        (pace == Pace::onward ? onward_ : jumping_).read_at(offset, into);
    }

private:
    static Input held(const std::string& path) {
        Input input(path);
        input.hold();
        return input;
    }

    Input input_;
    InputReader jumping_;
    InputReader onward_;
};

// A binary file of counted k-mers. Its methods are thread-safe, and throw InputFault. They do not check the
// order of the rows.
class RecordFile {
public:
    RecordFile() = default;
    RecordFile(const RecordFile&) = delete;
    RecordFile& operator=(const RecordFile&) = delete;
    virtual ~RecordFile() = default;

    [[nodiscard]] const FileHeader& header() const { return header_; }
    // None is empty.
    [[nodiscard]] std::span<const Section> sections() const { return sections_; }

    // The file by which it is named.
    [[nodiscard]] virtual const Input& input() const = 0;
    virtual void check_unchanged() const { input().check_unchanged(); }

    // Reads `count` records into `bytes`, with kKffSlack spare bytes after them, and moves `place` past them.
    virtual void read(const Section& section, RowPlace& place, std::uint64_t count, std::string& bytes,
                      HeldFile::Pace pace) const = 0;

    // The sections that can hold a k-mer.
    [[nodiscard]] virtual std::span<const Section> sections_for(KmerView /*kmer*/) const { return sections_; }
    // The rows of a section among which the k-mer belongs: the first, and the number of the one after the
    // last.
    [[nodiscard]] virtual std::pair<RowPlace, std::uint64_t> rows_for(const Section& section,
                                                                      KmerView /*kmer*/) const {
        return {{}, section.rows};
    }

protected:
    FileHeader header_;
    std::vector<Section> sections_;
};

// Throws InputFault unless it holds.
inline void require_order(bool holds) {
    if (!holds) throw InputFault("its k-mers are not sorted");
}

}  // namespace spriss
