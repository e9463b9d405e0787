// The public C++ API as it stands, as spriss._core. The package beside it makes that pleasant.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "spriss/spriss.hpp"
#include "text.hpp"

namespace spriss::python {

namespace nb = nanobind;

using Strings = std::vector<std::string>;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void bind_options(nb::module_& module);
void bind_results(nb::module_& module);
void bind_analyses(nb::module_& module);

}  // namespace spriss::python
