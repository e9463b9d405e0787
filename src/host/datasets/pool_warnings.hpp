#pragma once

#include "host/system/warnings.hpp"

namespace spriss {

// Gives a warning once, with their number, if it is about many files and differs only in their names. Such a
// warning begins with the file's name and a colon.
Warnings pool_warnings(const Warnings& warnings);

}  // namespace spriss
