// Step 5 of a profile: an assembly's k-mers beside those of the reads. The figures are Merqury's (Rhie et
// al., 2020).
#pragma once

#include "host/count/steps.hpp"
#include "spriss/profile.hpp"

namespace spriss {

// Stretches of positions whose k-mers are in no read. Each is stored as a row: the k-mer field holds its
// first position, counted through all contigs, and the count holds its length.
struct UnsupportedPositions {
    std::shared_ptr<Workspace> workspace;  // first, so that it outlives the rows in its pages
    std::unique_ptr<RowSpool> runs;

    // In order. `start` is within the contig.
    using Visitor = std::function<void(std::size_t contig, std::uint64_t start, std::uint64_t length)>;
    void for_each(std::span<const ContigQuality> contigs, const Visitor& visit) const;
};

class AssemblyJudge {
public:
    // It reads the file once, so that a fault shows before the reads are counted.
    AssemblyJudge(const std::string& path, CountContext& context);

    // `reads` has every k-mer of the reads. It takes the valley from the profile, and adds the assembly and
    // any warning.
    void judge(const ResultData& reads, Profile& profile) &&;

private:
    std::unique_ptr<RowSpool> compare(const ResultData& reads, const ResultData& assembly);
    void locate(const RowSpool& absent, unsigned k);

    CountContext& context_;
    Workspace& workspace_;
    std::vector<Input> file_;
    AssemblyQuality quality_;
};

}  // namespace spriss
