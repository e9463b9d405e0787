#pragma once

#include <memory>
#include <optional>
#include <string>

#include "host/results/kff_metadata.hpp"

namespace spriss {

// A saved result that is read where it lies, if it is a sorted and uncompressed file, and is otherwise
// loaded. Whatever goes wrong in place is left to `load`, which sorts the rows or says what the damage is.
struct SavedFile {
    SavedFile(std::string file, const std::shared_ptr<Workspace>& workspace);
    // Rows that are in no file.
    explicit SavedFile(ResultData rows) : data(std::move(rows)) {}

    // Reads all counts of another program's file, to tell whether they were capped.
    void profile();
    void load();

    std::string path;
    ResultData data;                    // with no rows while there is a `search`
    std::unique_ptr<KffSearch> search;  // null once it is loaded
    std::optional<Metadata> metadata;   // of our own file
    bool profiled = false;

private:
    void open();
};

}  // namespace spriss
