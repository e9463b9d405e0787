#include "fuzz.hpp"
#include "host/bytes/encoding.hpp"
#include "host/formats/sample_sheet.hpp"

namespace spriss::fuzz {

void parse(const std::string& bytes) {
    for (const Dataset& dataset : parse_sample_sheet(*trickle(bytes)).datasets) {
        require(!dataset.name.empty() && is_utf8(dataset.name) && !dataset.files.empty());
    }
}

}  // namespace spriss::fuzz
