#include "host/system/memory.hpp"

#include <sys/mman.h>

#include <fmt/format.h>

#include "spriss/error.hpp"

namespace spriss {

std::string format_size(std::uint64_t bytes) {
    if (bytes >= 10 * kGiB) return fmt::format("{}G", divide_up(bytes, kGiB));
    if (bytes >= kMiB) return fmt::format("{}M", divide_up(bytes, kMiB));
    return fmt::format("{}K", divide_up(bytes, kKiB));
}

Mapping::Mapping(std::size_t bytes) {
    if (bytes == 0) return;
    void* address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (address == MAP_FAILED) {
        throw Error(
            fmt::format("the system refused {} more memory; set a lower --memory, so that work spills "
                        "to disk",
                        format_size(bytes)));
    }
    bytes_ = {static_cast<std::byte*>(address), bytes};
    // Only a hint: first touches cost several times less on huge pages.
    if (bytes >= 2 * kMiB) madvise(address, bytes, MADV_HUGEPAGE);
}

Mapping::~Mapping() {
    if (!bytes_.empty()) munmap(bytes_.data(), bytes_.size());
}

}  // namespace spriss
