// Names the contigs that hold a well-known sequence.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/kmers/hash_filter.hpp"
#include "host/reads/sequences.hpp"
#include "spriss/assemble.hpp"

namespace spriss {

class KnownSequences {
public:
    // The most that it takes to read them, and to hold them.
    static std::uint64_t bytes_for(const SequenceFile& file);

    // The user's come before the built-in ones.
    explicit KnownSequences(const std::vector<Sequence>& own);

    struct Found {
        std::string name;
        bool reversed = false;  // it is on the contig's other strand
    };
    // With `stranded`, a sequence on the contig's own strand wins a tie. For any thread.
    [[nodiscard]] std::optional<Found> find(const Contig& contig, bool stranded) const;

private:
    enum class Kind : std::uint8_t { repeat, adapter, own };
    struct Entry {
        std::string name;
        std::size_t length;
        Kind kind;
    };
    using Words = std::vector<std::pair<std::uint64_t, std::uint32_t>>;  // each with its entry, sorted

    void add(std::string name, std::string_view bases, bool circular, Kind kind);
    // By entry, the bases that lie in its words.
    [[nodiscard]] std::map<std::uint32_t, std::size_t> cover(std::string_view bases, bool circular) const;

    std::vector<Entry> entries_;
    std::map<unsigned, Words> words_;  // by their length
    HashFilter filter_;
};

// The file of --known, which is measured before the memory is shared out.
class KnownFile {
public:
    // An empty path means no file. It adds what the sequences will hold to `demands`.
    KnownFile(const std::string& path, const Resources& resources, Demands& demands);

    // Its sequences, and the built-in ones.
    KnownSequences read(Workspace& workspace, Warnings& warnings) const;

private:
    std::optional<SequenceFile> file_;
};

}  // namespace spriss
