#include "host/formats/kmer_table.hpp"
#include "host/kmers/ambiguous_kmers.hpp"
#include "host/reads/mates.hpp"
#include "host/reads/scan.hpp"
#include "host/results/result_data.hpp"

namespace spriss {
namespace {

using PlacedKmerVisitor = std::function<void(const SequencePlace&, KmerView)>;

// Walks one sequence, which may come in pieces. For a result whose homopolymers were compressed, so are
// these.
class SequenceWalk {
public:
    SequenceWalk(const Summary& summary, std::string_view name)
        : k_(summary.k), compresses_(summary.compress_homopolymers), name_(name) {}

    void add(std::string_view piece, const PlacedKmerVisitor& visit) {
        for (const char letter : piece) {
            ++letters_;
            if (!is_base(letter)) {
                end_stretch(visit);
            } else if (!compresses_ || bases_.empty() || base_code(letter) != base_code(bases_.back())) {
                bases_ += letter;
                positions_.push_back(letters_);
            } else {
                ++repeats_;
            }
        }
        visit_kmers(visit);
    }

    [[nodiscard]] std::uint64_t length() const { return letters_ - repeats_; }
    [[nodiscard]] bool has_kmer() const { return has_kmer_; }

private:
    void end_stretch(const PlacedKmerVisitor& visit) {
        visit_kmers(visit);
        bases_.clear();
        positions_.clear();
        visited_ = 0;
    }

    // It keeps the last k-mer's bases, so that the next piece can go on from them.
    void visit_kmers(const PlacedKmerVisitor& visit) {
        if (bases_.size() < k_ + visited_) return;
        std::size_t next = visited_;
        each_kmer(std::string_view(bases_).substr(next), k_,
                  [&](KmerView kmer) { visit({name_, positions_[next++]}, kmer); });
        bases_.erase(0, next - 1);
        positions_.erase(positions_.begin(), positions_.end() - k_);
        visited_ = 1;
        has_kmer_ = true;
    }

    unsigned k_;
    bool compresses_;
    std::string name_;
    std::uint64_t letters_ = 0;
    std::uint64_t repeats_ = 0;  // letters that compression took out
    bool has_kmer_ = false;
    std::string bases_;                     // of the stretch with no N that is at hand
    std::vector<std::uint64_t> positions_;  // of each of them
    std::size_t visited_ = 0;               // of the k-mers that begin there
};

Warnings each_placed(const ResultData& data, const std::string& sequences, bool needs_names,
                     const PlacedKmerVisitor& visit) {
    const Input input(sequences);
    // With k = 1, the pieces of a long sequence do not overlap.
    const ScanSettings settings{.parse = {.k = 1, .keep_text = needs_names, .is_query = true},
                                .in_order = true};
    BarrenSequences barren(data.summary.k);
    std::optional<std::uint64_t> unit;
    SequenceWalk walk(data.summary, "");
    const auto end_sequence = [&] {
        if (unit) barren.add(walk.length(), walk.has_kmer());
    };
    const ScanTotals totals =
        scan({&input, 1}, settings, *data.workspace, [&](const ReadBlock& block, const ScanProgress&) {
            for (std::size_t i = 0; i < block.reads.size(); ++i) {
                if (unit != block.first_unit + i) {
                    end_sequence();
                    unit = block.first_unit + i;
                    walk =
                        SequenceWalk(data.summary, needs_names ? read_name(trim(block.texts[i].header)) : "");
                }
                walk.add({block.reads[i].sequence, block.reads[i].length}, visit);
            }
        });
    end_sequence();
    // Among reads, a few with no k-mer are usual.
    if (totals.all_fastq ? barren.all() : barren.any()) input.warn(barren.describe(false) + '.');
    return input.warnings();
}

Warnings each_in_sequences(const ResultData& data, const std::string& sequences, const KmerVisitor& visit) {
    return each_placed(data, sequences, false, [&](const SequencePlace&, KmerView kmer) { visit(kmer); });
}

Warnings each_in_list(const ResultData& data, const std::string& list, const KmerVisitor& visit) {
    const Workspace& workspace = *data.workspace;
    Warnings warnings;
    const auto parse = [&](Stream& stream) {
        KmerTable table(
            stream,
            {KmerTable::Counts::ignored, data.summary.k, "the result",
             "A list has one a line, first or in a column named kmer. Give longer sequences with --fasta"});
        while (const std::optional<Counted> row = table.next()) visit(row->kmer);
    };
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

template <class Rows>
Warnings find_placed(Rows& rows, const std::string& sequences, const PlacedRowVisitor& visit) {
    return each_placed(rows.data(), sequences, true, [&](const SequencePlace& place, KmerView kmer) {
        const std::string text = text_of(kmer, rows.summary().k);
        visit(place, text, rows.find_text(text));
    });
}

}  // namespace

Warnings query_positions(const Result& result, const std::string& sequences, const PlacedRowVisitor& visit) {
    return find_placed(result, sequences, visit);
}

Warnings query_positions(Lookup& lookup, const std::string& sequences, const PlacedRowVisitor& visit) {
    return find_placed(lookup, sequences, visit);
}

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
