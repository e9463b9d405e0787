#pragma once

#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"

namespace spriss {

// Joins mates, from two inputs or from one that interleaves them, and checks that their names agree. Its four
// steps are the stages of a pipeline, whose items are chunks of either input. Records wait in their chunks
// for their mates.
class PairReader {
public:
    // Consecutive records of one chunk, which it keeps from being used again.
    struct Records {
        std::shared_ptr<const ParsedChunk> chunk;
        std::span<const Read> reads;
        const RecordText* texts = nullptr;
    };

    struct Item {
        // The pairs that the chunk has completed. Their texts last until the item is claimed again.
        ReadBlock block;

        std::size_t side = 0;
        std::shared_ptr<ParsedChunk> chunk;
        bool is_paired_up = false;
        std::vector<Records> firsts;
        std::vector<Records> seconds;  // none if the mates are interleaved
        std::uint64_t first_pair = 0;
        MateMarks last_marks;
        std::exception_ptr fault;  // it comes after the block's pairs
    };

    // The readers must outlive it, and it must outlive its items.
    PairReader(std::span<const std::unique_ptr<InputReader>> readers, const OpenSettings& open,
               ParseSettings parse, std::uint64_t first_unit);

    // In order. It takes a chunk of the input that is behind. False at the end.
    bool claim(Item& item);
    // In parallel.
    void parse(Item& item) const;
    // In order. It hands the item every waiting record that now has a mate.
    void pair_up(Item& item);
    // In parallel. It fills the block.
    void join(Item& item) const;
    // In order. Faults are thrown here, so the first in the input is the one that is reported.
    void check(const Item& item);

    [[nodiscard]] bool all_fastq() const;

private:
    struct Side {
        Side(InputReader& reader, const OpenSettings& open, const ParseSettings& parse)
            : input(reader.input()), stream(reader, open, parse, 0) {}

        // An estimate of `records` once all the chunks claimed so far have been stitched.
        [[nodiscard]] double expected_records() const;
        void take(std::size_t count, std::vector<Records>& into);

        const Input& input;
        RecordStream stream;
        // `mutex_` guards these five.
        std::vector<std::unique_ptr<ParsedChunk>> spare;
        std::uint64_t claimed = 0;
        std::uint64_t stitched = 0;
        std::uint64_t records = 0;
        bool has_more = true;

        std::deque<Records> waiting;
        std::size_t waiting_records = 0;
        bool ended = false;
        std::exception_ptr fault;
    };

    Side* side_behind();
    std::shared_ptr<ParsedChunk> spare_chunk(Side& side);
    void stitch(Side& side, const std::shared_ptr<ParsedChunk>& chunk);
    // The error to report if one input has failed, or has ended and left a read without a mate. Else null.
    [[nodiscard]] std::exception_ptr fault_at_end() const;
    // Throws unless the two reads are mates. `last` holds the previous pair's marks, and receives this
    // pair's.
    void check_mates(const RecordText& first, const RecordText& second, std::uint64_t pair,
                     MateMarks& last) const;
    // Warns if both are marked as the same mate.
    void check_marks(const RecordText& first, const RecordText& second);

    std::mutex mutex_;
    std::deque<Side> sides_;
    // Two pipes are read only on demand, since one program may be writing both.
    bool on_demand_;
    bool gives_texts_;
    std::uint64_t first_unit_;
    std::uint64_t pairs_ = 0;
    MateMarks last_marks_;
    unsigned shared_mark_ = 0;  // the mate number that both reads of the last pair claimed, or 0
};

}  // namespace spriss
