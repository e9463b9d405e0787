// The references of a screen as sequences: those of FASTA files, or the built-in ones.
#pragma once

#include <functional>
#include <vector>

#include "host/reads/sequences.hpp"
#include "spriss/screen.hpp"

namespace spriss {

class ReferenceFiles {
public:
    // It reads the files once, to name and measure the references.
    ReferenceFiles(const ScreenOptions& asked, const Options& options, Workspace& workspace);

    // Their k-mers are not counted yet.
    [[nodiscard]] const std::vector<ScreenedReference>& references() const { return references_; }
    [[nodiscard]] const Warnings& warnings() const { return warnings_; }

    // The references come in order, each in one or more pieces.
    using Visitor = std::function<void(std::size_t reference, const SequencePiece&)>;
    void for_each(const Visitor& visit) const;

    // Throws if a file has no k-mer, and otherwise warns of the references that have none.
    Warnings check_kmers(const std::vector<bool>& has_kmer) const;

private:
    void each_built_in(const Visitor& visit) const;
    void name_apart();

    Workspace& workspace_;
    PieceRules rules_;
    bool canonical_;
    bool per_file_;
    std::vector<Input> files_;
    std::vector<std::size_t> firsts_;  // the number of each file's first reference, and then of all
    std::vector<ScreenedReference> references_;
    std::vector<std::uint64_t> longest_;  // of each reference's sequences
    Warnings warnings_;
};

// What a reference's name and figures take, beside its findings.
constexpr std::uint64_t kBytesPerReference = 320;

}  // namespace spriss
