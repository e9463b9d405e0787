// Our strings hold file names, which need not be UTF-8. So they cross as Python's own file names do.
#pragma once

#include <cstdint>
#include <string>

#include <nanobind/nanobind.h>

// NOLINTBEGIN(*-identifier-naming): nanobind's
template <>
struct nanobind::detail::type_caster<std::string> {
    NB_TYPE_CASTER(std::string, const_name("str"))

    bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
        const object encoded = steal(PyUnicode_EncodeFSDefault(source.ptr()));
        char* letters = nullptr;
        // With no size asked for, a null byte is an error, and cannot cut a name short.
        if (!encoded.is_valid() || PyBytes_AsStringAndSize(encoded.ptr(), &letters, nullptr) != 0) {
            PyErr_Clear();
            return false;
        }
        value = letters;
        return true;
    }

    static handle from_cpp(const std::string& text, rv_policy /*policy*/,
                           cleanup_list* /*cleanup*/) noexcept {
        return PyUnicode_DecodeFSDefaultAndSize(text.data(), static_cast<Py_ssize_t>(text.size()));
    }
};
// NOLINTEND(*-identifier-naming)
