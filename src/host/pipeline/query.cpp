#include "host/bytes/unwrap.hpp"
#include "host/formats/kmer_list.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/pipeline/result_data.hpp"
#include "host/reads/scan.hpp"

namespace spriss {
namespace {

// `Rows` is a Result or a Lookup.
template <class Rows>
Warnings find_in_sequences(Rows& result, const std::string& sequences, const RowVisitor& visit) {
    const unsigned k = result.summary().k;
    const Input input(sequences);
    ScanSettings settings;
    settings.parse.k = k;
    settings.in_order = true;
    scan({&input, 1}, settings, *result.data().workspace, [&](const ReadBlock& block, const ScanProgress&) {
        for (const Read& read : block.reads) {
            WideWord word = 0;
            std::size_t run = 0;
            for (const char letter : std::string_view(read.sequence, read.length)) {
                word = (word << 2 | base_code(letter)) & detail::kmer_mask<WideWord>(k);
                run = is_base(letter) ? run + 1 : 0;
                if (run >= k) visit(to_kmer(word), result.find(to_kmer(word)));
            }
        }
    });
    return input.warnings();
}

template <class Rows>
Warnings find_in_list(Rows& result, const std::string& list, const RowVisitor& visit) {
    const Workspace& workspace = *result.data().workspace;
    Warnings warnings;
    const auto parse = [&](Stream& stream) {
        parse_kmer_list(stream, result.summary().k, [&](Kmer kmer) { visit(kmer, result.find(kmer)); });
    };
    parse_file(list, warnings, parse, [&] { workspace.check_cancelled(); }, workspace.budget.scratch);
    return warnings;
}

}  // namespace

void query(const Result& result, const std::string& sequences, const RowVisitor& visit) {
    find_in_sequences(result, sequences, visit);
}

Warnings query_sequences(const Result& result, const std::string& sequences, const RowVisitor& visit) {
    return find_in_sequences(result, sequences, visit);
}

Warnings query_sequences(Lookup& lookup, const std::string& sequences, const RowVisitor& visit) {
    return find_in_sequences(lookup, sequences, visit);
}

Warnings query_list(const Result& result, const std::string& list, const RowVisitor& visit) {
    return find_in_list(result, list, visit);
}

Warnings query_list(Lookup& lookup, const std::string& list, const RowVisitor& visit) {
    return find_in_list(lookup, list, visit);
}

}  // namespace spriss
