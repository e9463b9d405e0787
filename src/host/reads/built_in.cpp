#include "host/reads/built_in.hpp"

#include <array>

#include "host/reads/phix.hpp"

namespace spriss {

std::span<const BuiltIn> built_in_sequences() {
    using Kind = BuiltIn::Kind;
    // Adapters stand as they are read past the end of an insert. docs/screening.md gives the sources.
    static constexpr std::array kSequences{
        BuiltIn{"TruSeq_adapter", "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", Kind::adapter},
        BuiltIn{"TruSeq_adapter", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGTA", Kind::adapter},
        BuiltIn{"TruSeq_adapter", "AGATCGGAAGAGCGGTTCAGCAGGAATGCCGAG", Kind::adapter},
        BuiltIn{"Nextera_adapter", "CTGTCTCTTATACACATCTCCGAGCCCACGAGAC", Kind::adapter},
        BuiltIn{"Nextera_adapter", "CTGTCTCTTATACACATCTGACGCTGCCGACGA", Kind::adapter},
        BuiltIn{"Illumina_small_RNA_adapter", "TGGAATTCTCGGGTGCCAAGG", Kind::adapter},
        BuiltIn{"Illumina_small_RNA_adapter", "GATCGTCGGACTGTAGAACTCTGAAC", Kind::adapter},
        BuiltIn{"Illumina_P7_adapter", "ATCTCGTATGCCGTCTTCTGCTTG", Kind::adapter},
        BuiltIn{"Illumina_P5_adapter", "AGATCTCGGTGGTCGCCGTATCATT", Kind::adapter},
        BuiltIn{"PacBio_adapter", "ATCTCTCTCAACAACAACAACGGAGGAGGAGGAAAAGAGAGAGAT", Kind::adapter},
        BuiltIn{"Nanopore_adapter", "AATGTACTTCGTTCAGTTACGTATTGCT", Kind::adapter},
        BuiltIn{"Nanopore_adapter", "GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA", Kind::adapter},
        BuiltIn{"Nanopore_adapter", "ACTTGCCTGTCGCTCTATCTTC", Kind::adapter},
        BuiltIn{"Nanopore_adapter", "TTTCTGTTGGTGCTGATATTGC", Kind::adapter},
        BuiltIn{"PhiX", kPhiX, Kind::genome},
        BuiltIn{"poly-A", "A", Kind::repeat},
        BuiltIn{"poly-G_artefact_of_two-colour_chemistry", "G", Kind::repeat},
        BuiltIn{"poly-T", "T", Kind::repeat},
        BuiltIn{"poly-C", "C", Kind::repeat},
        BuiltIn{"telomere_TTAGGG", "TTAGGG", Kind::repeat},
        BuiltIn{"telomere_TTTAGGG", "TTTAGGG", Kind::repeat},
        BuiltIn{"telomere_TTAGG", "TTAGG", Kind::repeat},
    };
    return kSequences;
}

void each_built_in_piece(PieceRules rules, const PieceVisitor& visit) {
    PieceCutter cutter(rules, visit);
    for (const BuiltIn& sequence : built_in_sequences()) {
        cutter.begin(sequence.name, sequence.kind != BuiltIn::Kind::adapter);
        cutter.add(sequence.bases);
        cutter.end();
    }
}

}  // namespace spriss
