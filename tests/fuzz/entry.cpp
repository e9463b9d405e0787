#include "fuzz.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {  // NOLINT(*-naming)
    try {
        spriss::fuzz::parse({data, data + size});
    } catch (const spriss::InputFault&) {
        return 0;
    }
    return 0;
}
