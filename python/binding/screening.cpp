#include <nanobind/ndarray.h>

#include "binding.hpp"

namespace spriss::python {
namespace {

// A row for each dataset and reference, with the columns of `columns_of`.
void copy_figures(const Screening& screening,
                  const nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>& table) {
    const std::vector<ScreenColumn> columns = columns_of(screening);
    if (table.size() != columns.size() * screening.datasets.size() * screening.references.size())
        throw UsageError("the array does not suit the figures");
    double* out = table.data();
    for (const std::vector<Finding>& findings : screening.findings) {
        for (std::size_t i = 0; i < findings.size(); ++i) {
            for (const ScreenColumn& column : columns)
                *out++ = column.value(screening.references[i], findings[i]);
        }
    }
}

void save_screening(const Screening& screening, bool names_samples, const std::string& path) {
    const char separator = is_multiqc_name(path) ? '\t' : separator_for(path);
    OutputFile file(path);
    if (is_multiqc_name(path)) {
        write_multiqc(screening, file);
    } else {
        write_screening(screening, names_samples, separator, file);
    }
    file.commit();
}

}  // namespace

void bind_screening(nb::module_& module) {
    nb::class_<ScreenOptions>(module, "ScreenOptions").def(nb::init<Strings, bool>());
    nb::class_<ScreenedReference>(module, "ScreenedReference").def_ro("name", &ScreenedReference::name);
    nb::class_<ScreenColumn>(module, "ScreenColumn")
        .def_prop_ro("name", [](const ScreenColumn& column) { return std::string(column.name); })
        .def_ro("is_whole", &ScreenColumn::is_whole);
    nb::class_<Screening>(module, "Screening")
        .def_ro("references", &Screening::references)
        .def_ro("datasets", &Screening::datasets)
        .def("columns", columns_of)
        .def("copy_figures", copy_figures, WithoutGil())
        .def("save", save_screening, WithoutGil())
        .def("json", nb::overload_cast<const Screening&>(to_json))
        .def("html", nb::overload_cast<const Screening&>(to_html), WithoutGil());
    module.def("screen", screen, WithoutGil());
}

}  // namespace spriss::python
