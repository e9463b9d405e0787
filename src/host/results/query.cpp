#include "host/bytes/unwrap.hpp"
#include "host/formats/kmer_list.hpp"
#include "host/kmers/ambiguous_kmers.hpp"
#include "host/reads/scan.hpp"
#include "host/results/result_data.hpp"

namespace spriss {
namespace {

Warnings each_in_sequences(const ResultData& data, const std::string& sequences, const KmerVisitor& visit) {
    const unsigned k = data.summary.k;
    const Input input(sequences);
    ScanSettings settings;
    settings.parse.k = k;
    settings.parse.is_query = true;
    settings.in_order = true;
    BarrenSequences barren(k);
    // A long sequence comes in pieces, so it is judged once the next begins.
    std::optional<std::uint64_t> unit;
    std::uint64_t letters = 0;
    std::uint64_t kmers = 0;
    const auto end_sequence = [&] {
        if (unit) barren.add(std::exchange(letters, 0), std::exchange(kmers, 0) > 0);
    };
    const ScanTotals totals =
        scan({&input, 1}, settings, *data.workspace, [&](const ReadBlock& block, const ScanProgress&) {
            std::uint64_t number = block.first_unit;
            for (const Read& read : block.reads) {
                if (unit != number) end_sequence();
                unit = number++;
                letters += read.length;
                kmers += read.kmers;
                each_kmer({read.sequence, read.length}, k, visit);
            }
        });
    end_sequence();
    // Among reads, a few with no k-mer are usual.
    if (totals.all_fastq ? barren.all() : barren.any()) input.warn(barren.describe(false) + '.');
    return input.warnings();
}

Warnings each_in_list(const ResultData& data, const std::string& list, const KmerVisitor& visit) {
    const Workspace& workspace = *data.workspace;
    Warnings warnings;
    const auto parse = [&](Stream& stream) { parse_kmer_list(stream, data.summary.k, visit); };
    parse_file(list, warnings, parse, [&] { workspace.check_cancelled(); }, workspace.budget.window());
    return warnings;
}

// `Rows` is a Result or a Lookup.
template <class Rows>
KmerVisitor finder(Rows& rows, const RowVisitor& visit) {
    require_short(rows.summary().k, "query_sequences_text or query_list_text");
    return [&](KmerView kmer) { visit(to_kmer(kmer), rows.find(to_kmer(kmer))); };
}

template <class Rows>
KmerVisitor finder(Rows& rows, const TextRowVisitor& visit) {
    return [&](KmerView kmer) {
        const std::string text = text_of(kmer, rows.summary().k);
        visit(text, rows.find_text(text));
    };
}

}  // namespace

void query(const Result& result, const std::string& sequences, const RowVisitor& visit) {
    query_sequences(result, sequences, visit);
}

Warnings query_sequences(const Result& result, const std::string& sequences, const RowVisitor& visit) {
    return each_in_sequences(result.data(), sequences, finder(result, visit));
}

Warnings query_sequences(Lookup& lookup, const std::string& sequences, const RowVisitor& visit) {
    return each_in_sequences(lookup.data(), sequences, finder(lookup, visit));
}

Warnings query_list(const Result& result, const std::string& list, const RowVisitor& visit) {
    return each_in_list(result.data(), list, finder(result, visit));
}

Warnings query_list(Lookup& lookup, const std::string& list, const RowVisitor& visit) {
    return each_in_list(lookup.data(), list, finder(lookup, visit));
}

Warnings query_sequences_text(const Result& result, const std::string& sequences,
                              const TextRowVisitor& visit) {
    return each_in_sequences(result.data(), sequences, finder(result, visit));
}

Warnings query_sequences_text(Lookup& lookup, const std::string& sequences, const TextRowVisitor& visit) {
    return each_in_sequences(lookup.data(), sequences, finder(lookup, visit));
}

Warnings query_list_text(const Result& result, const std::string& list, const TextRowVisitor& visit) {
    return each_in_list(result.data(), list, finder(result, visit));
}

Warnings query_list_text(Lookup& lookup, const std::string& list, const TextRowVisitor& visit) {
    return each_in_list(lookup.data(), list, finder(lookup, visit));
}

}  // namespace spriss
