#include "host/datasets/pool_warnings.hpp"

#include <map>
#include <string_view>
#include <utility>

#include <fmt/format.h>

namespace spriss {

Warnings pool_warnings(const Warnings& warnings) {
    constexpr std::size_t kMostApart = 3;
    const auto cause_of = [](std::string_view warning) {
        const std::size_t colon = warning.find(": ");
        return colon == std::string_view::npos ? warning : warning.substr(colon);
    };
    struct Kind {
        std::size_t files = 0;
        bool is_given = false;
    };
    std::map<std::string_view, Kind> kinds;
    for (const std::string& warning : warnings) ++kinds[cause_of(warning)].files;
    Warnings pooled;
    for (const std::string& warning : warnings) {
        const std::string_view cause = cause_of(warning);
        Kind& kind = kinds[cause];
        if (kind.files <= kMostApart) {
            pooled.push_back(warning);
        } else if (!std::exchange(kind.is_given, true)) {
            pooled.push_back(fmt::format("{} and {} more files{}",
                                         warning.substr(0, warning.size() - cause.size()), kind.files - 1,
                                         cause));
        }
    }
    return pooled;
}

}  // namespace spriss
