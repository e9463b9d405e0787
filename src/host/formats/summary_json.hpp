#pragma once

#include <functional>
#include <string_view>

#include "host/formats/json.hpp"
#include "spriss/summary.hpp"

namespace spriss {

// Every key, as --summary has them.
Json full_json(const Summary& summary);
// Without the keys that depend on the machine, so that equal runs give equal files.
Json portable_json(const Summary& summary);

// Gives `use` the summary, and the object that held it, which may have more keys. Returns false if another
// program wrote the text. Throws InputFault if it is ours and unusable.
bool parse_summary(std::string_view text, const std::function<void(const Summary&, const Json&)>& use);

}  // namespace spriss
