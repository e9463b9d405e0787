#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "host/system/file.hpp"
#include "host/system/memory.hpp"

namespace spriss {

constexpr std::size_t kPageBytes = 16 * kKiB;

struct Page {
    char* memory = nullptr;  // null when it is on disk
    std::uint32_t disk_slot = 0;
    std::uint32_t size = 0;
};

// Holds everything that grows with the input: in memory up to a budget, then in temporary files.
class PageStore {
public:
    static constexpr std::uint64_t kNoLimit = ~std::uint64_t{0};

    PageStore(std::uint64_t budget, std::string tmp_dir) : budget_(budget), tmp_dir_(std::move(tmp_dir)) {}

    // A page's worth of memory to fill. Open pages do not count against the budget.
    char* open();
    // Takes the first `size` bytes of an open page, which is then no longer the caller's. It goes to disk if
    // the pages in memory would pass the budget, or `memory_limit`.
    Page seal(char* memory, std::size_t size, std::uint64_t memory_limit = kNoLimit);
    // For an open page that is not to be sealed.
    void give_back(char* memory);
    // Whether a page that is sealed now would go to disk.
    [[nodiscard]] bool is_full() const { return resident_bytes_ + kPageBytes > budget_; }
    void release(std::span<const Page> pages);
    void read(const Page& page, void* into) const;

private:
    // Most file systems let only one thread at a time write to a file, so the slots are dealt out to several.
    static constexpr std::uint32_t kFiles = 8;

    static std::uint64_t offset_of(const Page& page) {
        return std::uint64_t{page.disk_slot / kFiles} * kPageBytes;
    }

    std::uint64_t budget_;
    std::string tmp_dir_;
    std::mutex mutex_;
    std::vector<Mapping> slabs_;
    std::vector<char*> free_memory_;
    std::atomic<std::uint64_t> resident_bytes_ = 0;
    std::array<File, kFiles> files_;
    std::vector<std::uint32_t> free_slots_;
    std::uint32_t disk_slots_ = 0;
};

// An owned sequence of pages.
class Blob {
public:
    explicit Blob(PageStore& store) : store_(&store) {}
    Blob(Blob&& other) noexcept : store_(other.store_) { *this = std::move(other); }
    Blob& operator=(Blob&& other) noexcept;
    Blob(const Blob&) = delete;
    Blob& operator=(const Blob&) = delete;
    ~Blob() { clear(); }

    void append(const void* bytes, std::size_t size, std::uint64_t memory_limit = PageStore::kNoLimit);
    void adopt(const Page& page);
    void clear();

    [[nodiscard]] std::uint64_t size() const { return size_; }
    [[nodiscard]] std::span<const Page> pages() const { return pages_; }
    void read(void* into) const;
    void read(const Page& page, void* into) const { store_->read(page, into); }

private:
    PageStore* store_;
    std::vector<Page> pages_;
    std::uint64_t size_ = 0;
};

}  // namespace spriss
