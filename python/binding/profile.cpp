#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>

#include "binding.hpp"

namespace spriss::python {
namespace {

template <auto kWrite>
void save_part(const Profile& profile, const std::string& path) {
    OutputFile file(path);
    kWrite(profile, file);
    file.commit();
}

}  // namespace

void bind_profile(nb::module_& module) {
    nb::class_<ProfileOptions>(module, "ProfileOptions").def(nb::init<unsigned, std::string>());
    nb::class_<GenomeModel>(module, "GenomeModel").def("expected_kmers", expected_kmers);
    nb::class_<ContigQuality>(module, "ContigQuality")
        .def_ro("name", &ContigQuality::name)
        .def_ro("length", &ContigQuality::length)
        .def_ro("positions", &ContigQuality::positions)
        .def_ro("unsupported", &ContigQuality::unsupported)
        .def("qv", qv_of);
    nb::class_<AssemblyQuality>(module, "AssemblyQuality")
        .def_ro("total", &AssemblyQuality::total)
        .def_ro("contigs", &AssemblyQuality::contigs);
    nb::class_<Profile>(module, "Profile")
        .def_ro("spectrum", &Profile::spectrum)
        .def_ro("model", &Profile::model)
        .def_ro("assembly", &Profile::assembly)
        .def("save_histogram", save_part<write_profile_histogram>, WithoutGil())
        .def("save_contig_qv", save_part<write_contig_qv>, WithoutGil())
        .def("save_unsupported", save_part<write_unsupported>, WithoutGil())
        .def("json", nb::overload_cast<const Profile&>(to_json))
        .def("html", nb::overload_cast<const Profile&>(to_html), WithoutGil());
    module.def("profile", profile, WithoutGil());
}

}  // namespace spriss::python
