#include <algorithm>
#include <numeric>

#include "host/formats/page.hpp"
#include "host/formats/summary_json.hpp"
#include "host/system/memory.hpp"
#include "pages.hpp"
#include "spriss/assemble.hpp"
#include "spriss/doctor.hpp"

namespace spriss {
namespace {

// A contig's counts, averaged down to at most 490 points, which is about one for every two pixels of its
// plot.
std::vector<std::uint64_t> profile_of(const std::vector<std::uint64_t>& counts) {
    std::vector<std::uint64_t> profile(std::min<std::size_t>(counts.size(), 490));
    for (std::size_t i = 0; i < profile.size(); ++i) {
        const std::size_t first = i * counts.size() / profile.size();
        const auto part = std::span(counts).subspan(first, (i + 1) * counts.size() / profile.size() - first);
        profile[i] = std::reduce(part.begin(), part.end()) / part.size();
    }
    return profile;
}

Json contigs_json(const Assembly& assembly, std::size_t most) {
    Json json{{"contig_count", assembly.contigs.size()}, {"assembled", 0.0},
              {"passed_over", assembly.passed_over},     {"dropped_contigs", assembly.dropped_contigs},
              {"error_kmers", assembly.error_kmers},     {"contigs", Json::array()}};
    double assembled = 0;
    for (const Contig& contig : assembly.contigs) assembled += contig.share;
    json["assembled"] = assembled;
    for (const Contig& contig : std::span(assembly.contigs).first(std::min(most, assembly.contigs.size()))) {
        json["contigs"].push_back({{"name", contig.name},
                                   {"length", contig.sequence.size()},
                                   {"count", contig.count},
                                   {"share", contig.share},
                                   {"circular", contig.circular},
                                   {"known", contig.known}});
    }
    return json;
}

// More would make the page slow to open.
constexpr std::size_t kContigsShown = 500;

}  // namespace

std::string to_json(const Assembly& assembly) {
    Json json = full_json(assembly.summary);
    json.update(contigs_json(assembly, kContigsShown));
    return json_file(json);
}

std::string to_html(const Assembly& assembly) {
    Json data = contigs_json(assembly, kContigsShown);
    for (std::size_t i = 0; i < data["contigs"].size(); ++i) {
        const Contig& contig = assembly.contigs[i];
        data["contigs"][i].update({{"sequence", contig.sequence},
                                   {"kmers", contig.counts.size()},
                                   {"profile", profile_of(contig.counts)}});
    }
    data["version"] = version();
    data["warnings"] = assembly.summary.warnings;
    data["summary"] = portable_json(assembly.summary);
    return fill_page(kAssemblyPage, data);
}

}  // namespace spriss
