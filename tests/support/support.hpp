#pragma once

#include <cstdint>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/system/workspace.hpp"

namespace spriss::test {

using Counts = std::map<std::string, std::uint64_t>;
using Reads = std::vector<std::string>;

// On strings alone, sharing nothing with the code under test.
std::vector<std::string> naive_kmers(const std::string& read, KmerShape shape);
Counts naive_count(const Reads& reads, KmerShape shape, std::uint64_t min_count = 1);

// Fails the test unless the rows ascend.
Counts to_counts(const RowSpool& rows, unsigned k);

std::string random_bases(std::mt19937_64& random, std::size_t length);
// Overlapping reads of both strands, with Ns, tandem repeats, hairpins, and lengths from 0. They are long
// enough for k-mers of 64 bases, or of `k`.
Reads awkward_reads(std::mt19937_64& random, std::size_t count, unsigned k = 0);

// The one k-mer of all A.
KmerList poly_a(unsigned k);

// Budgets small enough that modest inputs spill, split their bins and overflow their tables.
Budget tight_budget(unsigned threads);
Resources with_threads(unsigned threads);

class TempFile {
public:
    explicit TempFile(const std::string& content);
    TempFile(const TempFile&) = delete;
    TempFile& operator=(const TempFile&) = delete;
    ~TempFile();

    [[nodiscard]] const std::string& path() const { return path_; }

private:
    std::string path_;
};

std::string to_fasta(const Reads& reads);

// The message of the Error that `body` throws, or "".
std::string error_of(const std::function<void()>& body);

}  // namespace spriss::test
