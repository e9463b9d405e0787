#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/reads/bam_layout.hpp"

struct faidx_t;  // NOLINT(*-identifier-naming): htslib's

namespace spriss {

// The genome that reads were aligned to. It is opened only when a read needs it. For any thread.
class Reference {
public:
    explicit Reference(std::string path) : path_(std::move(path)) {}

    [[nodiscard]] const std::string& path() const { return path_; }
    // Throws an Error if the file cannot serve.
    void open();
    [[nodiscard]] bool has(const std::string& name);
    // Throws InputFault unless it has this sequence, with this checksum if one is given.
    void check(const BamHeader::Sequence& sequence, std::string_view md5);
    // In capitals. Short at the end of the sequence.
    std::string fetch(const std::string& name, std::int64_t start, std::int64_t length);

private:
    std::string checksum(const BamHeader::Sequence& sequence);

    std::string path_;
    std::recursive_mutex mutex_;
    std::shared_ptr<faidx_t> index_;
    std::map<std::string, std::string> checksums_;
};

// One file's use of a reference. Each sequence is checked against the file's header when it is first needed.
class ReferenceUse {
public:
    // Both must outlive it.
    ReferenceUse(Reference& reference, const BamHeader& header);

    // Takes the index of one of the header's sequences. False if only its length could be checked.
    bool check(std::size_t sequence);
    // Replaces each '=' among a BAM record's bases, which are in the order of the reference.
    void spell_out(std::string_view record, std::span<char> bases);

private:
    Reference& reference_;
    [[maybe_unused]] const BamHeader& header_;
    std::vector<std::string> checksums_;  // that the header states
    std::vector<bool> checked_;
};

}  // namespace spriss
