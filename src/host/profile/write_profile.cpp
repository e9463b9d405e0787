// A profile's tables.
#include <cmath>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/formats/table_name.hpp"
#include "host/profile/judge_assembly.hpp"
#include "host/profile/observed_spectrum.hpp"

namespace spriss {
namespace {

// GenomeScope takes the genome's size from the sum of a histogram's positions. In a sample, that sum depends
// on a few very common k-mers, which were drawn or missed by chance, but we know the true sum. So while the
// sum is too large, the highest rows are dropped if each of their k-mers weighs too much. One last row then
// holds whatever is missing.
Histogram with_true_sum(Histogram rows, std::uint64_t one_in, double positions) {
    constexpr double kHeavyShare = 5e-4;
    double missing = positions - positions_of(rows);
    while (missing < 0 && rows.size() > 1 && real(rows.rbegin()->first * one_in) > kHeavyShare * positions) {
        missing += real(rows.rbegin()->first) * real(rows.rbegin()->second);
        rows.erase(std::prev(rows.end()));
    }
    if (missing > real(rows.rbegin()->first)) rows[static_cast<std::uint64_t>(missing)] = 1;
    return rows;
}

const AssemblyQuality& assembly_of(const Profile& profile) {
    if (!profile.assembly) throw UsageError("the profile was made without an assembly");
    return *profile.assembly;
}

}  // namespace

void write_profile_histogram(const Profile& profile, OutputFile& file) {
    // GenomeScope finds the low counts by their row's number, so they all get a row.
    constexpr std::uint64_t kRowsWithNoGap = 10'000;
    Histogram rows = profile.one_in == 1 ? profile.spectrum
                                         : with_true_sum(profile.spectrum, profile.one_in,
                                                         real(profile.summary.dataset.kmers));
    for (std::uint64_t count = 1; count <= kRowsWithNoGap; ++count) rows.try_emplace(count, 0);
    const char separator = separator_of(file.path());
    for (const auto& [count, kmers] : rows) file.write(fmt::format("{}{}{}\n", count, separator, kmers));
}

void write_contig_qv(const Profile& profile, OutputFile& file) {
    const char separator = separator_of(file.path());
    file.write(fmt::format("contig{0}length{0}kmers{0}unsupported{0}qv\n", separator));
    for (const ContigQuality& contig : assembly_of(profile).contigs) {
        const double qv = qv_of(contig, profile.summary.k);
        const std::string text = std::isnan(qv) ? "NaN" : std::isinf(qv) ? "Inf" : fmt::format("{:.4f}", qv);
        file.write(fmt::format("{1}{0}{2}{0}{3}{0}{4}{0}{5}\n", separator, table_cell(contig.name, separator),
                               contig.length, contig.positions, contig.unsupported, text));
    }
}

void write_unsupported(const Profile& profile, OutputFile& file) {
    struct Stretch {
        std::size_t contig = 0;
        std::uint64_t start = 0;
        std::uint64_t end = 0;
        std::uint64_t kmers = 0;
    };
    const AssemblyQuality& assembly = assembly_of(profile);
    Stretch open;
    const auto write = [&] {
        if (open.kmers > 0)
            file.write(fmt::format("{}\t{}\t{}\t{}\n", table_name(assembly.contigs[open.contig].name),
                                   open.start, open.end, open.kmers));
    };
    assembly.places->for_each(assembly.contigs,
                              [&](std::size_t contig, std::uint64_t start, std::uint64_t length) {
                                  if (open.kmers == 0 || contig != open.contig || start > open.end) {
                                      write();
                                      open = {contig, start};
                                  }
                                  open.end = start + length + profile.summary.k - 1;
                                  open.kmers += length;
                              });
    write();
}

}  // namespace spriss
