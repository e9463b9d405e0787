// The tables and the contigs of a group test.
#include <iterator>

#include <fmt/compile.h>
#include <fmt/format.h>

#include "host/bytes/output_file.hpp"
#include "host/datasets/header_line.hpp"
#include "host/groups/steps.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

const Candidates& candidates_of(const GroupTest& test) {
    if (!test.candidates) throw UsageError("the test holds no counts, since diff_groups did not make it");
    return *test.candidates;
}

// As the value of a field in a FASTA header, which blanks and '=' would break up.
std::string one_word(std::string text) {
    std::ranges::replace_if(text, [](unsigned char c) { return c <= ' ' || c == '='; }, '_');
    return text;
}

}  // namespace

void for_each_candidate(const GroupTest& test,
                        const std::function<void(std::string_view, std::span<const std::uint64_t>)>& visit) {
    const Candidates& candidates = candidates_of(test);
    MatrixReader reader(candidates.counts, candidates.workspace->budget);
    std::uint64_t row = 0;
    for (RowSpool::Cursor cursor(*candidates.kmers); !cursor.done(); cursor.next()) {
        candidates.workspace->check_cancelled();
        visit(text_of(cursor.row().kmer, candidates.shape.k), reader.row(row++));
    }
}

void write_hits(const GroupTest& test, char separator, OutputFile& file) {
    const Workspace& workspace = *candidates_of(test).workspace;
    const ParallelCompression compression(file, workspace.workers);
    std::string line = fmt::format("kmer{0}log2_ratio{0}p{0}q{0}contig", separator);
    for (const char* measure : {"mean_", "prevalence_"}) {
        for (const std::string& group : test.design.groups)
            line += separator + table_cell(measure + group, separator);
    }
    file.write(line += '\n');
    for (const GroupHit& hit : test.hits) {
        workspace.check_cancelled();
        line = hit.kmer;
        for (const double value : {hit.log2_ratio, hit.p, hit.q})
            fmt::format_to(std::back_inserter(line), FMT_COMPILE("{}{:.9g}"), separator, value);
        line += separator;
        if (const auto contig = hit.contig) line += test.contigs[*contig].name;
        for (const double value : {hit.mean[0], hit.mean[1], hit.prevalence[0], hit.prevalence[1]})
            fmt::format_to(std::back_inserter(line), FMT_COMPILE("{}{:.6g}"), separator, value);
        file.write(line += '\n');
    }
}

void write_matrix(const GroupTest& test, char separator, OutputFile& file) {
    const ParallelCompression compression(file, candidates_of(test).workspace->workers);
    std::string line = header_line("kmer", test.datasets, separator);
    file.write(line);
    for_each_candidate(test, [&](std::string_view kmer, std::span<const std::uint64_t> counts) {
        line = kmer;
        for (const std::uint64_t count : counts) {
            const fmt::format_int digits(count);
            (line += separator).append(digits.data(), digits.size());
        }
        file.write(line += '\n');
    });
}

void write_contigs(const GroupTest& test, OutputFile& file) {
    for (const GroupContig& contig : test.contigs) {
        file.write(fmt::format(
            ">{} length={} kmers={} log2_ratio={:.3f} q={:.3g} higher_in={} circular={} known={}\n{}\n",
            contig.name, contig.sequence.size(), contig.kmers, contig.log2_ratio, contig.q,
            one_word(test.design.groups[contig.log2_ratio > 0 ? 1 : 0]), contig.circular ? "yes" : "no",
            contig.known.empty() ? "none" : contig.known, contig.sequence));
    }
}

}  // namespace spriss
