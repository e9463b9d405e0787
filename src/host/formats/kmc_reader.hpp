#pragma once

#include <memory>
#include <string>

#include "host/formats/records.hpp"

namespace spriss {

// Opens a KMC database in either layout. Each of its bins is a section. Throws InputFault if the two files
// are damaged or do not belong together.
std::unique_ptr<RecordFile> open_kmc(const std::string& prefix_path, const std::string& suffix_path);

}  // namespace spriss
