#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <string>

#include "host/system/file.hpp"

namespace spriss {

// Also follows a link whose target does not exist yet.
std::filesystem::path follow_links(std::filesystem::path path);

// Where an output's bytes go: straight to a pipe or device, or else to a hidden file that takes the name at
// `commit`.
class Destination {
public:
    explicit Destination(const std::string& path);
    Destination(const Destination&) = delete;
    Destination& operator=(const Destination&) = delete;
    ~Destination();

    void write(std::string_view bytes) const { file_.write(bytes); }
    // Throws if any write has failed.
    void finish() const;
    void commit();
    // Commits `other` and then this file. If this one fails, the file that `other` replaced is restored.
    void commit_with(Destination& other);

private:
    void open_beside();
    [[nodiscard]] bool copy_permissions(const struct stat& status) const;
    bool replace();
    void overwrite() const;

    std::string name_;
    File file_;
    std::filesystem::path target_;  // empty if the bytes go straight there
    std::filesystem::path hidden_;
    bool is_named_ = false;
    bool can_replace_ = true;
};

}  // namespace spriss
