// Names the contigs that hold a well-known sequence. The contigs are indexed and the known sequences stream
// past them, so those may be whole genomes.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "host/kmers/hash_filter.hpp"
#include "host/reads/sequences.hpp"
#include "spriss/assemble.hpp"

namespace spriss {

class KnownSequences {
public:
    // The built-in ones, and those of a FASTA file unless the path is empty. It reads the file now, so that a
    // fault shows before any counting.
    KnownSequences(const std::string& path, Workspace& workspace);

    [[nodiscard]] const Warnings& warnings() const { return warnings_; }

    struct Found {
        std::string name;       // empty if the contig holds none
        bool reversed = false;  // it is on the contig's other strand
    };
    // With `stranded`, a sequence on the contig's own strand wins a tie. It takes about `room` bytes at most.
    [[nodiscard]] std::vector<Found> find(std::span<const Contig> contigs, bool stranded, std::uint64_t room,
                                          Workspace& workspace) const;

private:
    std::optional<Input> file_;
    std::set<unsigned> word_lengths_;
    std::optional<HashFilter> words_;  // of all the sequences, if they are few
    Warnings warnings_;
};

}  // namespace spriss
