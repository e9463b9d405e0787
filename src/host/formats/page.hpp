// What the offline reports share.
#pragma once

#include <string>
#include <string_view>

#include "host/formats/json.hpp"

namespace spriss {

inline std::string fill_page(std::string_view page, const Json& data) {
    // Every '<' is escaped, so that no name in the data can close the script element that holds it.
    std::string escaped;
    for (const char c : print_json(data, kOneLine)) escaped += c == '<' ? "\\u003c" : std::string_view(&c, 1);
    constexpr std::string_view kPlace = "{{data}}";
    return std::string(page).replace(page.find(kPlace), kPlace.size(), escaped);
}

}  // namespace spriss
