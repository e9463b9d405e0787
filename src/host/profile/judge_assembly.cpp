#include "host/profile/judge_assembly.hpp"

#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "host/count/count.hpp"
#include "host/kmers/hash_filter.hpp"
#include "host/kmers/hash_index.hpp"
#include "host/kmers/histogram_part.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/reads/sequences.hpp"
#include "host/results/join.hpp"

namespace spriss {
namespace {

// As many of a spool's k-mers as fit, for looking up.
class KmerLookup {
public:
    KmerLookup(RowSpool::Cursor& cursor, std::uint64_t most, unsigned k)
        : kmers_(k), index_(most), filter_(4 * most) {
        kmers_.reserve(most);
        for (; !cursor.done() && kmers_.size() < most; cursor.next()) {
            const std::uint64_t hash = cursor.row().kmer.apply([](auto word) { return hash_kmer(word); });
            index_.insert(hash, kmers_.size());
            filter_.insert(hash);
            kmers_.push_back(cursor.row().kmer);
        }
    }

    static std::uint64_t bytes_each(unsigned k) {
        return 8 * limbs_for(k) + HashIndex::kBytesPerValue + 4 * HashFilter::kBytesPerHash;
    }

    [[nodiscard]] bool holds(KmerView given, unsigned k) const {
        return given.apply([&]<class Word>(Word word) {
            const Word kmer = detail::canonical_form(word, k);
            bool found = false;
            if (filter_.may_hold(hash_kmer(kmer)))
                index_.each(hash_kmer(kmer),
                            [&](std::uint64_t i) { return !(found = kmers_.word<Word>(i) == kmer); });
            return found;
        });
    }

private:
    KmerList kmers_;
    HashIndex index_;
    HashFilter filter_;
};

// Visits each stretch that has only bases, with its place.
template <class Visit>
void each_stretch(std::string_view letters, Visit visit) {
    for (std::size_t start = 0, end = 0; start < letters.size(); start = end + 1) {
        for (end = start; end < letters.size() && is_base(letters[end]);) ++end;
        visit(start, letters.substr(start, end - start));
    }
}

std::optional<double> completeness_of(const AssemblyQuality& quality, std::optional<std::uint64_t> valley) {
    if (!valley) return std::nullopt;
    double solid = 0;
    double missing = 0;
    for (std::size_t copies = 0; copies < quality.by_copies.size(); ++copies) {
        const Histogram& rows = quality.by_copies[copies];
        for (auto row = rows.upper_bound(*valley); row != rows.end(); ++row) {
            solid += real(row->second);
            missing += copies == 0 ? real(row->second) : 0;
        }
    }
    return 1 - missing / solid;
}

Warnings warn_of_names(const AssemblyQuality& quality) {
    std::vector<std::string_view> names(quality.contigs.size());
    std::ranges::transform(quality.contigs, names.begin(), &ContigQuality::name);
    std::ranges::sort(names);
    const auto repeated = std::ranges::adjacent_find(names);
    if (repeated == names.end()) return {};
    return {fmt::format(
        "{}: several contigs have the same name, such as '{}', so their rows cannot be told apart.",
        quality.total.name, *repeated)};
}

}  // namespace

void UnsupportedPositions::for_each(std::span<const ContigQuality> contigs, const Visitor& visit) const {
    std::size_t contig = 0;
    std::uint64_t before = 0;
    for (RowSpool::Cursor cursor(*runs); !cursor.done(); cursor.next()) {
        workspace->check_cancelled();
        const std::uint64_t start = cursor.row().kmer.limbs()[0];
        while (start >= before + contigs[contig].length) before += contigs[contig++].length;
        visit(contig, start - before, cursor.row().count);
    }
}

AssemblyJudge::AssemblyJudge(const std::string& path, CountContext& context)
    : context_(context), workspace_(*context.workspace) {
    Input& file = file_.emplace_back(path);
    file.spool(workspace_.tmp_dir, [&] { workspace_.check_cancelled(); });
    quality_.total.name = file.name();
    std::uint64_t bytes = 0;
    each_piece(file, {.as_reads = true}, workspace_, [&](const SequencePiece& piece) {
        if (!piece.is_last) return;
        // A vector may have room for twice its items. The other half of the tables is for `locate`.
        bytes += 2 * sizeof(ContigQuality) + piece.name.size() + 16;
        workspace_.budget.require_tables(2 * bytes, "judging an assembly of so many contigs");
        quality_.contigs.push_back(
            {piece.name.empty() ? fmt::format("contig_{}", piece.number + 1) : std::string(piece.name),
             piece.length});
        quality_.total.length += piece.length;
    });
    if (quality_.total.length == 0) throw Error(file.name() + ": it holds no sequence to judge");
}

// Fills in the spectrum by copies, and returns the k-mers that only the assembly has.
std::unique_ptr<RowSpool> AssemblyJudge::compare(const ResultData& reads, const ResultData& assembly) {
    constexpr std::size_t kKinds = std::tuple_size_v<decltype(quality_.by_copies)>;
    auto absent = std::make_unique<RowSpool>(workspace_.pages, reads.summary.k);
    const Join join({JoinInput::of_rows(reads, 0), JoinInput::of_rows(assembly, 0)}, workspace_);
    PerWorker<std::array<HistogramPart, kKinds>> parts(workspace_.workers);
    workspace_.workers.for_each(join.ranges(), [&](std::size_t range) {
        workspace_.report("comparing", range, join.ranges());
        RowSpool::Writer writer(*absent);
        auto& by_copies = parts.local();
        join.each_kmer(range, [&](KmerView kmer, std::span<const Holder> holders) {
            if (holders[0].input != 0) return writer.add({kmer, holders[0].count});
            by_copies[holders.size() == 1 ? 0 : std::min(holders[1].count, kKinds - 1)].add(holders[0].count);
        });
        writer.flush();
    });
    absent->seal();
    parts.each([&](const auto& by_copies) {
        for (std::size_t copies = 0; copies < kKinds; ++copies)
            by_copies[copies].add_to(quality_.by_copies[copies]);
    });
    for (RowSpool::Cursor cursor(*absent); !cursor.done(); cursor.next()) {
        ++quality_.by_copies[std::min(cursor.row().count, kKinds - 1)][0];
        quality_.total.unsupported += cursor.row().count;
    }
    return absent;
}

// Finds where the k-mers that no read has lie in the assembly. It reads the assembly once for each batch of
// them that fits in memory. The positions that it finds are stored as if they were k-mers, so that
// `sort_rows` can sort them.
void AssemblyJudge::locate(const RowSpool& absent, unsigned k) {
    const std::uint64_t most =
        std::min(absent.size(), workspace_.budget.tables / 2 / KmerLookup::bytes_each(k));
    const auto find_part = [&](const KmerLookup& lookup, const RowSink& add) {
        std::uint64_t before = 0;
        for (ContigQuality& contig : quality_.contigs) contig.positions = 0;
        each_piece(file_[0], {.width = k, .as_reads = true}, workspace_, [&](const SequencePiece& piece) {
            ContigQuality& contig = quality_.contigs.at(piece.number);
            each_stretch(piece.bases, [&](std::size_t start, std::string_view bases) {
                std::uint64_t position = before + piece.start + start;
                std::uint64_t run = 0;
                const auto end_run = [&] {
                    if (run > 0) add({OwnedKmer::of(position - run), run});
                    contig.unsupported += std::exchange(run, 0);
                };
                each_kmer(bases, k, [&](KmerView kmer) {
                    lookup.holds(kmer, k) ? void(++run) : end_run();
                    ++position;
                    ++contig.positions;
                });
                end_run();
            });
            before += piece.length;
        });
    };
    const KmerShape as_kmers{static_cast<unsigned>(std::bit_width(quality_.total.length) + 1) / 2, false};
    auto runs = sort_rows(workspace_, as_kmers, absent.size(), [&](const RowSink& add) {
        RowSpool::Cursor cursor(absent);
        do {
            find_part(KmerLookup(cursor, most, k), add);
        } while (!cursor.done());
    });
    quality_.places =
        std::make_shared<UnsupportedPositions>(UnsupportedPositions{context_.workspace, std::move(runs)});
}

void AssemblyJudge::judge(const ResultData& reads, Profile& profile) && {
    const unsigned k = reads.summary.k;
    ResultData assembly = count_exactly(file_, {.k = k, .mode = Mode::exact}, Rows::kept, context_);
    Warnings& warnings = profile.summary.warnings;
    add_warnings(warnings, assembly.summary.warnings);
    add_warnings(warnings, warn_of_names(quality_));
    quality_.total.positions = assembly.summary.dataset.kmers;
    if (quality_.total.positions == 0)
        throw Error(fmt::format("{}: it holds no {}-mer to judge", file_[0].name(), k));
    const std::unique_ptr<RowSpool> absent = compare(reads, assembly);
    assembly.rows.reset();
    locate(*absent, k);
    quality_.completeness = completeness_of(quality_, profile.valley);

    if (!profile.valley) {
        warnings.emplace_back(
            "the assembly's completeness cannot be estimated without a genome's peak. Its QV is too low if "
            "the reads leave part of it unread.");
    }
    if (2 * quality_.total.unsupported > quality_.total.positions) {
        warnings.push_back(fmt::format(
            "{}: most of its k-mers are in no read, so it may be of another individual or species.",
            file_[0].name()));
    }
    profile.assembly = std::move(quality_);
}

double qv_of(const ContigQuality& contig, unsigned k) {
    const double error_rate = -std::expm1(std::log1p(-real(contig.unsupported) / real(contig.positions)) / k);
    return 0 - 10 * std::log10(error_rate);
}

}  // namespace spriss
