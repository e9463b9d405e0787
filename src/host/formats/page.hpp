// What the offline reports share.
#pragma once

#include <string>
#include <string_view>

#include <nlohmann/json.hpp>

namespace spriss {

// Bytes that are not UTF-8 are replaced. An indent of -1 gives one line.
inline std::string print_json(const nlohmann::ordered_json& json, int indent) {
    return json.dump(indent, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

// A page is to be the same bytes on any machine.
inline void drop_machine_keys(nlohmann::ordered_json& summary) {
    for (const char* key : {"files", "device", "device_reason", "threads", "seconds", "serial_seconds",
                            "share_below_threshold", "warnings", "gpu_name", "trials", "bytes_read"})
        summary.erase(key);
    if (!summary.value("drop_low_complexity", false)) summary.erase("drop_low_complexity");
}

inline std::string fill_page(std::string_view page, const nlohmann::ordered_json& data) {
    // With no '<' in it, nothing in a name can end the script element.
    std::string escaped;
    for (const char c : print_json(data, -1)) escaped += c == '<' ? "\\u003c" : std::string(1, c);
    constexpr std::string_view kPlace = "{{data}}";
    return std::string(page).replace(page.find(kPlace), kPlace.size(), escaped);
}

}  // namespace spriss
