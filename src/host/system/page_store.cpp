#include "host/system/page_store.hpp"

#include <algorithm>

#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr std::size_t kSlabBytes = 4 * kMiB;

}  // namespace

char* PageStore::open() {
    const std::scoped_lock lock(mutex_);
    if (free_memory_.empty()) {
        char* slab = static_cast<char*>(slabs_.emplace_back(kSlabBytes).data());
        for (std::size_t end = kSlabBytes; end > 0; end -= kPageBytes) {
            free_memory_.push_back(slab + end - kPageBytes);
        }
    }
    char* memory = free_memory_.back();
    free_memory_.pop_back();
    return memory;
}

Page PageStore::seal(char* memory, std::size_t size, std::uint64_t memory_limit) {
    Page page{.size = static_cast<std::uint32_t>(size)};
    if (resident_bytes_.fetch_add(kPageBytes) + kPageBytes <= std::min(budget_, memory_limit)) {
        page.memory = memory;
        return page;
    }
    resident_bytes_ -= kPageBytes;
    std::unique_lock lock(mutex_);
    if (free_slots_.empty()) free_slots_.push_back(disk_slots_++);
    page.disk_slot = free_slots_.back();
    File& file = files_[page.disk_slot % kFiles];
    if (!file.is_open()) file = File::temporary(tmp_dir_);
    free_slots_.pop_back();
    lock.unlock();
    file.write_at(offset_of(page), {memory, size});
    give_back(memory);
    return page;
}

void PageStore::give_back(char* memory) {
    const std::scoped_lock lock(mutex_);
    free_memory_.push_back(memory);
}

void PageStore::release(std::span<const Page> pages) {
    const std::scoped_lock lock(mutex_);
    const std::size_t free_before = free_memory_.size();
    for (const Page& page : pages) {
        if (page.memory == nullptr) {
            free_slots_.push_back(page.disk_slot);
        } else {
            free_memory_.push_back(page.memory);
        }
    }
    resident_bytes_ -= (free_memory_.size() - free_before) * kPageBytes;
}

void PageStore::read(const Page& page, void* into) const {
    if (page.memory != nullptr) {
        std::memcpy(into, page.memory, page.size);
        return;
    }
    const File& file = files_[page.disk_slot % kFiles];
    if (file.read_at(offset_of(page), {static_cast<char*>(into), page.size}) != page.size)
        throw Error(file.name() + ": shorter than what was written to it");
}

Blob& Blob::operator=(Blob&& other) noexcept {
    std::swap(store_, other.store_);
    std::swap(pages_, other.pages_);
    std::swap(size_, other.size_);
    return *this;
}

void Blob::append(const void* bytes, std::size_t size, std::uint64_t memory_limit) {
    for (std::size_t done = 0; done < size; done += kPageBytes) {
        const std::size_t part = std::min(kPageBytes, size - done);
        char* memory = store_->open();
        std::memcpy(memory, static_cast<const char*>(bytes) + done, part);
        adopt(store_->seal(memory, part, memory_limit));
    }
}

void Blob::adopt(const Page& page) {
    pages_.push_back(page);
    size_ += page.size;
}

void Blob::clear() {
    if (!pages_.empty()) store_->release(pages_);
    pages_ = std::vector<Page>();
    size_ = 0;
}

void Blob::read(void* into) const {
    char* cursor = static_cast<char*>(into);
    for (const Page& page : pages_) {
        store_->read(page, cursor);
        cursor += page.size;
    }
}

}  // namespace spriss
