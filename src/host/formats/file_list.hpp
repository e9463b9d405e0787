#pragma once

#include <cstdint>
#include <string>

#include "spriss/count.hpp"

namespace spriss {

bool is_there(const std::string& path);

// The files that a folder stands for.
enum class Wanted : std::uint8_t { reads, saved_results };

// Appends the files that a word stands for: a file, a folder, a wildcard or "@LIST". `origin` is the list or
// sheet that holds the word, or empty for an argument. False if there are none.
bool expand(const std::string& word, const std::string& origin, InputFiles& into,
            Wanted wanted = Wanted::reads);

}  // namespace spriss
