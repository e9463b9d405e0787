// What the offline reports share.
#pragma once

#include <string>
#include <string_view>

#include "host/formats/json.hpp"

namespace spriss {

inline std::string fill_page(std::string_view page, const Json& data) {
    // With no '<' in it, nothing in a name can end the script element.
    std::string escaped;
    for (const char c : print_json(data, kOneLine)) escaped += c == '<' ? "\\u003c" : std::string_view(&c, 1);
    constexpr std::string_view kPlace = "{{data}}";
    return std::string(page).replace(page.find(kPlace), kPlace.size(), escaped);
}

}  // namespace spriss
