#pragma once

#include <memory>
#include <optional>
#include <string>

#include "host/results/kff_metadata.hpp"
#include "host/results/load_text.hpp"

namespace spriss {

// A saved result that is read where it lies, if it is a sorted and uncompressed file, and is otherwise
// loaded. Whatever goes wrong in place is left to `load`, which sorts the rows or says what the damage is.
struct SavedFile {
    SavedFile(const std::string& file, const std::shared_ptr<Workspace>& workspace,
              const TextHints& hints = {});
    // Rows that are in no file.
    explicit SavedFile(ResultData rows) : data(std::move(rows)) {}

    // Another program's file does not state the sum of its counts, or whether they were capped. Only reading
    // all the counts, which gives their profile, can tell.
    [[nodiscard]] bool needs_profile() const { return search && !metadata && !profiled; }
    // Reads all the counts, if `needs_profile()`.
    void profile();
    void take_profile(const CountProfile& counts);
    // For one that is not loaded yet.
    void load();

    // A file with fewer rows takes almost no time to read, so it is read and checked in full.
    static constexpr std::uint64_t kManyRows = 1 << 18;

    std::string path;
    ResultData data;                     // with no rows while there is a `search`
    std::unique_ptr<SortedFile> search;  // null once it is loaded
    std::optional<Metadata> metadata;    // of our own file
    bool profiled = false;

private:
    void open();
};

}  // namespace spriss
