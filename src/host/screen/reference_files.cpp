#include "host/screen/reference_files.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "host/formats/table_name.hpp"
#include "host/kmers/ambiguous_kmers.hpp"
#include "host/reads/built_in.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/text_kernels.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// N does not count as a code here: it only marks an unknown base, which needs no warning.
bool has_iupac_code(std::string_view bases) {
    return std::ranges::any_of(bases,
                               [](char letter) { return is_ambiguous(letter) && (letter | 0x20) != 'n'; });
}

}  // namespace

ReferenceFiles::ReferenceFiles(const ScreenOptions& asked, const Options& options, Workspace& workspace)
    : workspace_(workspace),
      rules_{options.k.value_or(kDefaultK), options.compress_homopolymers},
      canonical_(options.canonical),
      per_file_(asked.per_file),
      firsts_{0} {
    std::vector<std::string> with_codes;
    const Visitor measure = [&](std::size_t number, const SequencePiece& piece) {
        if (number == references_.size()) {
            references_.push_back({per_file_ ? dataset_name(files_.back().name()) : std::string(piece.name)});
            workspace.budget.require_tables(references_.size() * kBytesPerReference,
                                            "screening for so many references");
        }
        references_[number].length += piece.length;
        longest_.resize(references_.size());
        longest_[number] = std::max(longest_[number], piece.length);
        if (with_codes.empty() && has_iupac_code(piece.bases)) with_codes.emplace_back(piece.name);
    };
    if (asked.references.empty()) each_built_in(measure);
    for (const std::string& path : asked.references) {
        Input& file = files_.emplace_back(path);
        file.spool(workspace.tmp_dir, [&] { workspace.check_cancelled(); });
        each_piece(file, rules_, workspace, [&](const SequencePiece& piece) {
            measure(firsts_.back() + (per_file_ ? 0 : piece.number), piece);
        });
        if (references_.size() == firsts_.back())
            throw Error(file.name() + ": it holds no sequence to screen for");
        firsts_.push_back(references_.size());
    }
    warnings_ = warnings_of(files_);
    if (!with_codes.empty()) {
        warnings_.push_back(
            fmt::format("some references have IUPAC codes, such as '{}'. The k-mers that hold one were left "
                        "out, as at an N.",
                        with_codes[0]));
    }
    name_apart();
}

void ReferenceFiles::name_apart() {
    std::set<std::string> taken;
    std::vector<std::string> repeated;
    for (std::size_t i = 0; i < references_.size(); ++i) {
        std::string& name = references_[i].name;
        if (name.empty()) name = fmt::format("reference_{}", i + 1);
        if (repeated.empty() && taken.contains(table_name(name))) repeated.push_back(name);
        while (!taken.insert(table_name(name)).second) name += fmt::format("#{}", i + 1);
    }
    if (repeated.empty()) return;
    warnings_.push_back(fmt::format(
        "several references have the same name, such as '{}'. Each later one has its number added, after a "
        "#.{}",
        repeated[0],
        per_file_ ? "" : " To take all of a file's sequences as one reference, give --per-file."));
}

// Built-in sequences that share a name are one reference. If k-mers are canonical, poly-T and poly-C are
// skipped, since they equal poly-A and poly-G.
void ReferenceFiles::each_built_in(const Visitor& visit) const {
    std::size_t count = 0;
    std::string name;
    each_built_in_piece(rules_, [&](const SequencePiece& piece) {
        if (canonical_ && (piece.name == "poly-T" || piece.name == "poly-C")) return;
        if (std::exchange(name, piece.name) != piece.name) ++count;
        visit(count - 1, piece);
    });
}

void ReferenceFiles::for_each(const Visitor& visit) const {
    if (files_.empty()) each_built_in(visit);
    for (std::size_t i = 0; i < files_.size(); ++i) {
        each_piece(files_[i], rules_, workspace_, [&](const SequencePiece& piece) {
            const std::size_t number = firsts_[i] + (per_file_ ? 0 : piece.number);
            if (number >= firsts_[i + 1])
                throw Error(files_[i].name() + ": it changed while it was being read");
            visit(number, piece);
        });
    }
}

Warnings ReferenceFiles::check_kmers(const std::vector<bool>& has_kmer) const {
    Warnings warnings;
    for (std::size_t i = 0; i < std::max<std::size_t>(1, files_.size()); ++i) {
        BarrenSequences barren(rules_.width);
        for (std::size_t number = firsts_[i]; number < (files_.empty() ? references_.size() : firsts_[i + 1]);
             ++number)
            barren.add(longest_[number], has_kmer[number]);
        const std::string flaw =
            (files_.empty() ? "the built-in set" : files_[i].name()) + ": " + barren.describe(true);
        if (barren.all()) throw Error(flaw);
        if (barren.any()) warnings.push_back(flaw + '.');
    }
    return warnings;
}

}  // namespace spriss
