#pragma once

#include <deque>
#include <exception>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"
#include "host/system/workers.hpp"

namespace spriss {

// Joins mates, from two inputs or from one that interleaves them, and checks that their names agree.
class PairReader {
public:
    PairReader(std::span<const std::unique_ptr<InputReader>> readers, const OpenSettings& open,
               ParseSettings parse, std::uint64_t first_unit, const Workers& workers);

    // False at the end.
    bool next(ReadBlock& block);
    [[nodiscard]] bool all_fastq() const;

private:
    struct Mate {
        RecordText text;
        std::uint32_t kmers;
    };

    class Side {
    public:
        Side(InputReader& reader, const OpenSettings& open, const ParseSettings& parse)
            : input(reader.input()), stream(reader, open, parse, 0) {}

        // Parses `width` chunks at a time, until a record is waiting in each of `wanted`, or the input ends.
        void read_ahead(std::size_t wanted, std::size_t width, const Workers& workers);
        [[nodiscard]] bool starved() const { return chunks_.empty(); }
        // Copies the text to `block`. A fault is thrown only after the records before it.
        std::optional<Mate> take(ReadBlock& block);

        const Input& input;
        RecordStream stream;

    private:
        std::deque<std::unique_ptr<ParsedChunk>> chunks_;
        std::size_t taken_ = 0;
        std::vector<std::unique_ptr<ParsedChunk>> spare_;
        std::exception_ptr fault_;
    };

    std::optional<Mate> take(Side& side, ReadBlock& block);
    // Throws unless they are mates. True if the second mate has come first.
    bool check_mates(const RecordText& first, const RecordText& second);
    // Warns if both are marked as the same mate.
    void check_marks(const RecordText& first, const RecordText& second);

    const Workers& workers_;
    std::deque<Side> sides_;
    bool side_by_side_;  // pipes are read only on demand, since one program may be writing both
    std::size_t width_;
    std::size_t block_bytes_;
    std::uint64_t first_unit_;
    std::uint64_t pairs_ = 0;
    MateMarks last_;
    unsigned shared_mark_ = 0;  // of both reads of the last pair
};

}  // namespace spriss
