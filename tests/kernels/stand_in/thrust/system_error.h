#pragma once

#include <system_error>

namespace thrust {

using std::system_error;  // NOLINT(misc-unused-using-decls)

}  // namespace thrust
