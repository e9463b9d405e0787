#include <nanobind/ndarray.h>

#include "binding.hpp"

namespace spriss::python {
namespace {

template <class T>
using Column = nb::ndarray<nb::numpy, T, nb::c_contig, nb::device::cpu>;

template <class T>
auto filler(std::span<T> Columns::* member) {
    return [member](const Result& result, const Column<T>& column) {
        Columns columns;
        columns.*member = {column.data(), column.size()};
        const GilReleased released;
        result.copy_rows(columns);
    };
}

nb::typed<nb::list, nb::str> sequences_of(const Result& result) {
    nb::list sequences;
    result.for_each_text([&](const TextRow& row) {
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        sequences.append(nb::str(row.kmer.data(), row.kmer.size()));
    });
    return sequences;
}

std::optional<std::uint64_t> count_of(const Result& result, const std::string& kmer) {
    const std::optional<TextRow> row = result.find_text(kmer);
    return row ? std::optional(row->count) : std::nullopt;
}

template <class T>
using Given = nb::ndarray<nb::numpy, const T, nb::c_contig, nb::device::cpu>;

void find_numbers(const Result& result, const Given<std::uint64_t>& kmers,
                  const Column<std::uint64_t>& counts) {
    const GilReleased released;
    result.find_counts({kmers.data(), kmers.size()}, {counts.data(), counts.size()});
}

void find_letters(const Result& result, const Given<std::uint8_t>& kmers,
                  const Column<std::uint64_t>& counts) {
    const GilReleased released;
    result.find_counts_text({reinterpret_cast<const char*>(kmers.data()), kmers.size()},
                            {counts.data(), counts.size()});
}

Strings save_result(const Result& result, const std::string& path) {
    const Format format = format_of_name(path);
    OutputFile file(path);
    Strings warnings = write_result(result, format, file);
    file.commit();
    return warnings;
}

std::tuple<Strings, Strings> files_of(const Strings& inputs, bool saved) {
    const InputFiles files = saved ? expand_results(inputs) : expand_inputs(inputs);
    return {files.paths, files.warnings};
}

}  // namespace

void bind_results(nb::module_& module) {
    nb::class_<Result>(module, "Result")
        .def("json", [](const Result& result) { return to_json(result.summary()); })
        .def("fill_kmers", filler(&Columns::kmers))
        .def("fill_counts", filler(&Columns::counts))
        .def("fill_frequencies", filler(&Columns::frequencies))
        .def("fill_sample_counts", filler(&Columns::sample_counts))
        .def("sequences", sequences_of)
        .def("count_of", count_of)
        .def("find_numbers", find_numbers)
        .def("find_letters", find_letters)
        .def("histogram", &Result::histogram)
        .def("save", save_result, WithoutGil());

    module.def("expand_inputs", files_of, WithoutGil());
    module.def("count", count, WithoutGil());
    module.def(
        "count_spectrum",
        [](const Strings& inputs, const Options& options) {
            const Spectrum spectrum = count_spectrum(inputs, options);
            const std::vector<std::tuple<std::uint64_t, std::uint64_t>> rows(spectrum.histogram.begin(),
                                                                             spectrum.histogram.end());
            return std::tuple(to_json(spectrum.summary), rows);
        },
        WithoutGil());
    module.def("read_result", read_result, WithoutGil());
    module.def(
        "info",
        [](const std::string& path, bool check_counts, const Resources& resources) {
            return to_json(info(path, {check_counts, resources}));
        },
        WithoutGil());
    module.def("combine", combine, WithoutGil());
    module.def(
        "plan", [](const Strings& inputs, const Options& options) { return to_json(plan(inputs, options)); },
        WithoutGil());
}

}  // namespace spriss::python
