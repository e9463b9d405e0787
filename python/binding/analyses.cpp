#include "binding.hpp"

namespace spriss::python {
namespace {

void save_text(const std::string& path, const std::string& text) {
    OutputFile file(path);
    file.write(text);
    file.commit();
}

void save_fasta(const Assembly& assembly, const std::string& path) {
    OutputFile file(path);
    write_fasta(assembly, file);
    file.commit();
}

template <class Kmers>
std::string filter_to(const Kmers& kmers, const Strings& inputs, const FilterOptions& options,
                      const Strings& outputs) {
    std::vector<OutputFile> files(outputs.begin(), outputs.end());
    const Filtered filtered = filter(kmers, inputs, options, files);
    for (OutputFile& file : files) file.finish();
    for (OutputFile& file : files) file.commit();
    return to_json(filtered);
}

Comparison compare_to(const std::vector<Dataset>& datasets, const Options& options,
                      const std::optional<std::string>& table) {
    if (!table) return compare(datasets, options);
    OutputFile file(*table);
    Comparison comparison = compare(datasets, options, &file);
    file.commit();
    return comparison;
}

struct DifferenceColumns {
    Strings sequences;
    std::vector<unsigned> dataset;
    std::vector<double> frequency_1;
    std::vector<double> frequency_2;
    std::string json;
};

DifferenceColumns diff_columns(const Dataset& first, const Dataset& second, double rho,
                               const Options& options) {
    DifferenceColumns columns;
    Comparison record{.datasets = {first, second}};
    record.summaries = diff_text(first, second, rho, options, [&](const TextDifference& row) {
        columns.sequences.push_back(row.kmer);
        columns.dataset.push_back(row.dataset);
        columns.frequency_1.push_back(row.frequency_1);
        columns.frequency_2.push_back(row.frequency_2);
    });
    record.warnings = record.summaries[0].warnings;
    columns.json = to_json(record);
    return columns;
}

void bind_assembly(nb::module_& module) {
    nb::class_<Contig>(module, "Contig")
        .def_ro("name", &Contig::name)
        .def_ro("sequence", &Contig::sequence)
        .def_ro("counts", &Contig::counts)
        .def_ro("count", &Contig::count)
        .def_ro("share", &Contig::share)
        .def_ro("circular", &Contig::circular)
        .def_ro("known", &Contig::known);
    nb::class_<Assembly>(module, "Assembly")
        .def_ro("contigs", &Assembly::contigs)
        .def("json", nb::overload_cast<const Assembly&>(to_json))
        .def("html", nb::overload_cast<const Assembly&>(to_html), WithoutGil())
        .def("save", save_fasta, WithoutGil());
    module.def("assemble", nb::overload_cast<const Strings&, const Options&, const std::string&>(assemble),
               WithoutGil());
    module.def("assemble_result",
               nb::overload_cast<const Result&, const Resources&, const std::string&>(assemble),
               WithoutGil());
    module.def("assemble_with_errors", assemble_with_errors, WithoutGil());
    module.def("filter", filter_to<std::string>, WithoutGil());
    module.def("filter_by_result", filter_to<Result>, WithoutGil());
}

void bind_comparison(nb::module_& module) {
    nb::enum_<Distance>(module, "Distance")
        .value("bray_curtis", Distance::bray_curtis)
        .value("bray_curtis_relative", Distance::bray_curtis_relative)
        .value("jaccard", Distance::jaccard);
    nb::class_<Dataset>(module, "Dataset")
        .def(nb::init<std::string, Strings, std::string>())
        .def_ro("name", &Dataset::name)
        .def_ro("files", &Dataset::files)
        .def_ro("group", &Dataset::group);
    nb::class_<SampleSheet>(module, "SampleSheet")
        .def_ro("datasets", &SampleSheet::datasets)
        .def_ro("warnings", &SampleSheet::warnings)
        .def_rw("path", &SampleSheet::path);
    nb::class_<PrincipalAxis>(module, "PrincipalAxis")
        .def_ro("coordinates", &PrincipalAxis::coordinates)
        .def_ro("eigenvalue", &PrincipalAxis::eigenvalue)
        .def_ro("share", &PrincipalAxis::share);
    nb::class_<Permanova>(module, "Permanova")
        .def_ro("distance", &Permanova::distance)
        .def_ro("f", &Permanova::f)
        .def_ro("r_squared", &Permanova::r_squared)
        .def_ro("p", &Permanova::p)
        .def_ro("permutations", &Permanova::permutations);
    nb::class_<Comparison>(module, "Comparison")
        .def_ro("datasets", &Comparison::datasets)
        .def_ro("permanova", &Comparison::permanova)
        .def("matrix", &Comparison::matrix)
        .def("add_permanova", add_permanova, WithoutGil())
        .def("axes", principal_coordinates, WithoutGil())
        .def("json", nb::overload_cast<const Comparison&>(to_json))
        .def("newick", to_newick)
        .def("html", nb::overload_cast<const Comparison&, Distance>(to_html), WithoutGil());
    nb::class_<DifferenceColumns>(module, "Differences")
        .def_ro("sequences", &DifferenceColumns::sequences)
        .def_ro("dataset", &DifferenceColumns::dataset)
        .def_ro("frequency_1", &DifferenceColumns::frequency_1)
        .def_ro("frequency_2", &DifferenceColumns::frequency_2)
        .def_ro("json", &DifferenceColumns::json);
    module.def("dataset_name", dataset_name);
    module.def("distinct_names", distinct_names);
    module.def("read_sample_sheet", read_sample_sheet, WithoutGil());
    module.def("grouped_by", grouped_by);
    module.def("compare", compare_to, nb::arg("datasets"), nb::arg("options"), nb::arg("table").none(),
               WithoutGil());
    module.def("diff", diff_columns, WithoutGil());
}

}  // namespace

void bind_analyses(nb::module_& module) {
    bind_assembly(module);
    bind_comparison(module);
    module.def("check_output", check_output);
    module.def("save_text", save_text, WithoutGil());
}

}  // namespace spriss::python
