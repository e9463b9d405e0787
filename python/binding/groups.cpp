#include <algorithm>
#include <limits>

#include <nanobind/ndarray.h>

#include "binding.hpp"

namespace spriss::python {
namespace {

template <class Number>
using Table = nb::ndarray<Number, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// A row for each hit: its ratio, p, q, the number of its contig or NaN, and its means and prevalences.
Strings copy_hits(const GroupTest& test, const Table<double>& numbers) {
    constexpr std::size_t kColumns = 8;
    if (numbers.size() != kColumns * test.hits.size()) throw UsageError("the array does not suit the hits");
    Strings kmers;
    kmers.reserve(test.hits.size());
    for (double* out = numbers.data(); const GroupHit& hit : test.hits) {
        kmers.push_back(hit.kmer);
        const double contig = hit.contig ? *hit.contig : std::numeric_limits<double>::quiet_NaN();
        out =
            std::ranges::copy(std::array<double, kColumns>{hit.log2_ratio, hit.p, hit.q, contig, hit.mean[0],
                                                           hit.mean[1], hit.prevalence[0], hit.prevalence[1]},
                              out)
                .out;
    }
    return kmers;
}

Strings copy_counts(const GroupTest& test, const Table<std::uint64_t>& table) {
    if (table.size() != test.tested * test.datasets.size())
        throw UsageError("the array does not suit the counts");
    Strings kmers;
    std::uint64_t* out = table.data();
    for_each_candidate(test, [&](std::string_view kmer, std::span<const std::uint64_t> counts) {
        kmers.emplace_back(kmer);
        out = std::ranges::copy(counts, out).out;
    });
    return kmers;
}

template <auto kWrite>
void save_table(const GroupTest& test, const std::string& path) {
    const char separator = separator_for(path);
    OutputFile file(path);
    kWrite(test, separator, file);
    file.commit();
}

void save_contigs(const GroupTest& test, const std::string& path) {
    OutputFile file(path);
    write_contigs(test, file);
    file.commit();
}

}  // namespace

void bind_groups(nb::module_& module) {
    nb::class_<GroupOptions>(module, "GroupOptions")
        .def(nb::init<std::string, Strings, Strings, double, std::string>());
    nb::class_<GroupContig>(module, "GroupContig")
        .def_ro("name", &GroupContig::name)
        .def_ro("sequence", &GroupContig::sequence)
        .def_ro("circular", &GroupContig::circular)
        .def_ro("known", &GroupContig::known)
        .def_ro("kmers", &GroupContig::kmers)
        .def_ro("log2_ratio", &GroupContig::log2_ratio)
        .def_ro("q", &GroupContig::q);
    nb::class_<GroupTest>(module, "GroupTest")
        .def_ro("datasets", &GroupTest::datasets)
        .def_ro("contigs", &GroupTest::contigs)
        .def_prop_ro("groups", [](const GroupTest& test) { return test.design.groups; })
        .def("copy_hits", copy_hits, WithoutGil())
        .def("copy_counts", copy_counts, WithoutGil())
        .def("save_hits", save_table<write_hits>, WithoutGil())
        .def("save_matrix", save_table<write_matrix>, WithoutGil())
        .def("save_contigs", save_contigs, WithoutGil())
        .def("json", nb::overload_cast<const GroupTest&>(to_json))
        .def("html", nb::overload_cast<const GroupTest&>(to_html), WithoutGil());
    module.def("diff_groups", diff_groups, WithoutGil());
}

}  // namespace spriss::python
