#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "host/system/memory.hpp"
#include "spriss/summary.hpp"

namespace spriss {

// A header can be huge, since it may hold the tags of a long read, such as its move table. If headers are
// kept, one may exceed kUsualHeaderBytes by no more than the limit on whole records.
constexpr std::size_t kUsualHeaderBytes = kMiB;
constexpr std::size_t kMaxHeaderBytes = 256 * kMiB;

// A unit is what the sample draws: a read or a pair. Its number is (index of its file << kRecordBits) | index
// within the file.
constexpr unsigned kRecordBits = 40;
constexpr std::size_t kMaxInputs = std::size_t{1} << 16;

struct Read {
    const char* sequence;
    std::uint32_t length;
    std::uint32_t kmers;
};

struct RecordText {
    std::string_view header;
    std::string_view sequence;
    std::string_view quality;    // empty in FASTA
    std::string_view alignment;  // the BAM record, if that was asked for
    unsigned mate = 0;           // 1 or 2, if BAM's flags say which it is
    std::string_view raw;        // of FASTA or FASTQ, if asked for: the record's own lines, each with its end
};

inline Statistics& operator+=(Statistics& total, const Statistics& part) {
    total.reads += part.reads;
    total.kmers += part.kmers;
    total.max_kmers_per_read = std::max(total.max_kmers_per_read, part.max_kmers_per_read);
    return total;
}

// Consecutive units of one file. A very long read is cut into pieces that overlap by k - 1 bases, so the last
// read here may go on, under the same unit number, as the first of the next block.
class ReadBlock {
public:
    void clear();
    // These last until `clear`, and have kTextSlack after them.
    std::span<char> room(std::size_t size);
    std::string_view keep(std::string_view text);

    std::uint64_t first_unit = 0;
    std::vector<Read> reads;
    std::vector<RecordText> texts;   // if asked for: one for each read, or two for each pair
    Statistics statistics;           // `reads` counts those that end here
    bool has_duplex_parent = false;  // among the BAM records whose tags were looked at
    bool lacks_qualities = false;    // --min-quality is set, but a read had no qualities

private:
    std::vector<std::vector<char>> slabs_;
    // Bytes in use in the last slab. The slab's own size never shrinks, so its bytes are zeroed only once.
    std::size_t used_ = 0;
};

}  // namespace spriss
