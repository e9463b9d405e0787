#include "binding.hpp"

namespace spriss::python {
namespace {

// The payload is the Python class.
template <class Kind>
void translate(const std::exception_ptr& thrown, void* payload) {
    try {
        std::rethrow_exception(thrown);
    } catch (const Kind& error) {
        PyErr_SetObject(static_cast<PyObject*>(payload), nb::cast(std::string(error.what())).ptr());
    }
}

}  // namespace
}  // namespace spriss::python

NB_MODULE(_core, module) {
    using namespace spriss;
    using namespace spriss::python;

    // A notebook may hold a result until the very end, which is no leak.
    nb::set_leak_warnings(false);
    // The last to be registered is tried first.
    const nb::module_ errors = nb::module_::import_("spriss._errors");
    nb::register_exception_translator(translate<Error>, errors.attr("Error").ptr());
    nb::register_exception_translator(translate<UsageError>, errors.attr("UsageError").ptr());

    bind_options(module);
    bind_results(module);
    bind_analyses(module);
    module.def("version", [] { return std::string(version()); });
    module.def("doctor", [](const Resources& resources) { return doctor(resources).report; }, WithoutGil());
}
