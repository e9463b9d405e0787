#include "binding.hpp"

namespace spriss::python {
namespace {

// The classes are looked up late, so that this module can be loaded without its package, to make its stub.
void set_error(const char* name, const Error& error) {
    const nb::object kind = nb::module_::import_("spriss._errors").attr(name);
    PyErr_SetObject(kind.ptr(), nb::cast(std::string(error.what())).ptr());
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const UsageError& error) {
        set_error("UsageError", error);
    } catch (const Error& error) {
        set_error("Error", error);
    }
}

}  // namespace
}  // namespace spriss::python

NB_MODULE(_core, module) {
    using namespace spriss;
    using namespace spriss::python;

    // A notebook may hold a result until the very end, which is no leak.
    nb::set_leak_warnings(false);
    nb::register_exception_translator(translate);

    bind_options(module);
    bind_results(module);
    bind_analyses(module);
    bind_groups(module);
    bind_screening(module);
    bind_profile(module);
    module.def("release_threads", release_threads, WithoutGil());
    module.def("version", [] { return std::string(version()); });
    module.def("doctor", [](const Resources& resources) { return doctor(resources).report; }, WithoutGil());
}
