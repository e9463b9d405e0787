#include "host/system/libraries.hpp"

#include <fmt/format.h>

namespace spriss {

std::string Library::refusal(std::string_view work) const {
    return fmt::format(
        "{} needs {}, and spriss was built without it. Install {} (in conda, {}), and build spriss again",
        work, name, debian, conda);
}

std::string list_libraries(bool present) {
    std::string names;
    for (const Library* library : {&kIsal, &kLibdeflate, &kZstd, &kBzip2, &kLzma, &kHtslib}) {
        if (library->present == present) names.append(names.empty() ? "" : ", ").append(library->name);
    }
    return names.empty() ? "none" : names;
}

}  // namespace spriss
