#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/reads/read_block.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

// Detects paired reads in an input that is read without --paired, because writing such reads one by one would
// separate them from their mates. It looks at the first records of one input.
class PairSigns {
public:
    // Blocks must come in order, with their texts.
    void see(const ReadBlock& block);
    // After the last block. It then keeps only one record, since there may be thousands of inputs.
    void conclude();

    // Warns the first input that holds pairs, or that holds the mates of another. `units` has their numbers
    // of reads, if those are known.
    static void warn(std::span<const PairSigns> signs, std::span<const Input> inputs,
                     std::span<const std::uint64_t> units);
    // Does `see`, `conclude` and `warn` for files that are not scanned from their start, as in a skim.
    static void warn_by_starts(std::span<const Input> inputs, const ParseSettings& parse,
                               std::uint64_t max_window);

private:
    struct Record {
        std::string name;
        unsigned mate;  // 1 or 2, or 0 if nothing says
        bool flagged;   // by SAM's flags
    };

    [[nodiscard]] bool has_both_flags() const;
    [[nodiscard]] bool is_interleaved() const;
    [[nodiscard]] bool begins_with_mate_of(const PairSigns& other, bool named_as_mates) const;

    std::vector<Record> records_;
    bool interleaved_ = false;
    bool flagged_ = false;
};

}  // namespace spriss
