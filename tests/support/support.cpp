#include "support/support.hpp"

#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include <gtest/gtest.h>

#include "spriss/error.hpp"

namespace spriss::test {
namespace {

std::string reverse_complement(std::string text) {
    std::ranges::reverse(text);
    for (char& letter : text) letter = "TGCAN"[std::string_view("ACGTN").find(letter)];
    return text;
}

}  // namespace

std::vector<std::string> naive_kmers(const std::string& read, KmerShape shape) {
    std::vector<std::string> kmers;
    for (std::size_t start = 0; start + shape.k <= read.size(); ++start) {
        const std::string kmer = read.substr(start, shape.k);
        if (kmer.find('N') == std::string::npos)
            kmers.push_back(shape.canonical ? std::min(kmer, reverse_complement(kmer)) : kmer);
    }
    return kmers;
}

Counts naive_count(const Reads& reads, KmerShape shape, std::uint64_t min_count) {
    Counts counts;
    for (const std::string& read : reads) {
        for (const std::string& kmer : naive_kmers(read, shape)) ++counts[kmer];
    }
    std::erase_if(counts, [&](const auto& entry) { return entry.second < min_count; });
    return counts;
}

Counts to_counts(const RowSpool& rows, unsigned k) {
    Counts counts;
    for (RowSpool::Cursor cursor(rows); !cursor.done(); cursor.next()) {
        const std::string kmer = text_of(cursor.row().kmer, k);
        EXPECT_TRUE(counts.empty() || counts.rbegin()->first < kmer) << kmer << " is out of order";
        counts.emplace_hint(counts.end(), kmer, cursor.row().count);
    }
    return counts;
}

std::string random_bases(std::mt19937_64& random, std::size_t length) {
    std::string bases(length, 'A');
    for (char& base : bases) base = "ACGT"[random() % 4];
    return bases;
}

Reads awkward_reads(std::mt19937_64& random, std::size_t count, unsigned k) {
    const std::size_t more = std::max(k, 64U) - 64;
    std::string genome = random_bases(random, 4 * count);
    for (const std::size_t period : {1U, 2U, 3U, 7U, 15U, 17U, 40U}) {
        const std::string unit = random_bases(random, period);
        for (std::size_t length = 0; length < 90 + more; length += period) genome += unit;
    }
    const std::string arm = random_bases(random, 60 + more / 2);
    genome += arm + reverse_complement(arm) + std::string(70 + more, 'T') + random_bases(random, 200 + more);
    Reads reads(count);
    for (std::string& read : reads) {
        read = genome.substr(random() % genome.size(), random() % (200 + 2 * more));
        if (random() % 2 == 0) read = reverse_complement(read);
        while (!read.empty() && random() % 3 == 0) read[random() % read.size()] = "ACGTNN"[random() % 6];
    }
    return reads;
}

KmerList poly_a(unsigned k) {
    KmerList kmers(k);
    kmers.push_back(OwnedKmer(k));
    return kmers;
}

Budget tight_budget(unsigned threads) {
    return {.limit = 64 * kMiB,
            .threads = threads,
            .pages = 8 * kPageBytes,
            .scratch = 64 * kKiB,
            .tables = 256 * kKiB};
}

Resources with_threads(unsigned threads) {
    Resources resources;
    resources.threads = threads;
    return resources;
}

TempFile::TempFile(const std::string& content)
    : path_(std::filesystem::temp_directory_path() / "spriss-test-XXXXXX") {
    File(mkstemp(path_.data()), path_).write(content);
}

TempFile::~TempFile() { unlink(path_.c_str()); }

std::string to_fasta(const Reads& reads) {
    std::string text;
    for (const std::string& read : reads) text.append(">\n").append(read) += '\n';
    return text;
}

std::string error_of(const std::function<void()>& body) {
    try {
        body();
    } catch (const Error& error) {
        return error.what();
    }
    return "";
}

}  // namespace spriss::test
