// Made-up reads, for the self-tests and the built-in benchmark. They are the same on every machine.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Reads from both strands of a random genome, with a few errors and Ns, and some poly-G.
class SyntheticGenome {
public:
    // If `uneven`, depth falls with the square root of the position, as abundance does in a community.
    SyntheticGenome(std::size_t bases, std::size_t read_bases, bool uneven);

    void append_read(std::uint64_t number, std::string& to) const;

private:
    std::string forward_;
    std::size_t read_bases_;
    bool uneven_;
};

// At an even depth.
std::vector<std::string> synthetic_reads(std::size_t count, std::size_t genome_bases,
                                         std::size_t read_bases = 100);

// `reads` may not be longer than a batch.
std::unique_ptr<PackedReads> pack_reads(const std::vector<std::string>& reads, unsigned k,
                                        Workspace& workspace);

}  // namespace spriss
