#pragma once

#include <string>
#include <type_traits>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "host/bytes/byte_source.hpp"

namespace spriss {

using Json = nlohmann::ordered_json;

constexpr int kOneLine = -1;

// Bytes that are not UTF-8 are replaced.
inline std::string print_json(const Json& json, int indent) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

// As a file of its own.
inline std::string json_file(const Json& json) { return print_json(json, 2) + '\n'; }

// Each of these is called with a key and a field, so that one list of fields serves to write and to read.
inline auto writer_to(Json& json) {
    return [&json](const char* key, const auto& value) { json[key] = value; };
}

inline auto reader_from(const Json& json) {
    return [&json]<class T>(const char* key, T& value) {
        if (std::is_unsigned_v<T> && !std::is_same_v<T, bool> && !json.at(key).is_number_unsigned())
            throw InputFault(fmt::format("its summary is damaged: {} is not a whole number", key));
        json.at(key).get_to(value);
    };
}

}  // namespace spriss
