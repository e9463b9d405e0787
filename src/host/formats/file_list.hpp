#pragma once

#include <string>

#include "spriss/count.hpp"

namespace spriss {

bool is_there(const std::string& path);

// Appends the files that a word stands for: a file, a folder, a wildcard or "@LIST". `origin` is the list or
// sheet that holds the word, or empty for an argument. False if there are none.
bool expand(const std::string& word, const std::string& origin, InputFiles& into);

}  // namespace spriss
