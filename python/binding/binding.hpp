// The public C++ API as it stands, as spriss._core. The package beside it makes that pleasant.
#pragma once

#include <unistd.h>

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "spriss/spriss.hpp"
#include "text.hpp"

namespace spriss::python {

namespace nb = nanobind;

using Strings = std::vector<std::string>;

// Before 3.14, a Python that is exiting unwinds any daemon thread that asks for the GIL. Through a
// destructor, such as that of nanobind's own guard, this would abort the process. So the thread waits here
// for the end instead.
class GilReleased {
public:
    GilReleased() = default;
    GilReleased(const GilReleased&) = delete;
    GilReleased& operator=(const GilReleased&) = delete;
    ~GilReleased() {
        try {
            PyEval_RestoreThread(thread_);
        } catch (...) {
            while (true) pause();
        }
    }

private:
    PyThreadState* thread_ = PyEval_SaveThread();
};

using WithoutGil = nb::call_guard<GilReleased>;

inline char separator_for(const std::string& path) {
    const Format format = format_of_name(path);
    if (format != Format::tsv && format != Format::csv)
        throw UsageError(path + ": a table is saved as .tsv or .csv");
    return format == Format::csv ? ',' : '\t';
}

void bind_options(nb::module_& module);
void bind_results(nb::module_& module);
void bind_analyses(nb::module_& module);
void bind_groups(nb::module_& module);
void bind_screening(nb::module_& module);
void bind_profile(nb::module_& module);

}  // namespace spriss::python
