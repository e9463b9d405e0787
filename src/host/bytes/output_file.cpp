#include "host/bytes/output_file.hpp"

#include <vector>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/compress.hpp"
#include "host/bytes/destination.hpp"
#include "host/bytes/file_name.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {

class OutputFile::State {
public:
    explicit State(const std::string& named)
        : path(named), compression_(output_compression(named)), file_(named) {
        if (const std::optional<std::string> second = suffix_file_of(named)) suffixes.emplace(*second);
    }

    // If a write throws, `is_whole_` stays false, so the file can never be committed.
    void write(std::string_view bytes) {
        if (finished_) throw UsageError(path + ": it cannot be written to once it is finished");
        const bool was_whole = std::exchange(is_whole_, false);
        append(bytes);
        is_whole_ = was_whole;
    }

    void finish() {
        if (std::exchange(finished_, true)) return;
        const bool was_whole = std::exchange(is_whole_, false);
        flush();
        compress_waiting();
        if (compression_ == Compression::bgzf) file_.write(kBgzfEnd);
        file_.finish();
        if (has_suffixes && suffixes) suffixes->finish();
        is_whole_ = was_whole;
    }

    void commit() {
        finish();
        if (!is_whole_) throw Error(path + ": an earlier write failed");
        if (has_suffixes && suffixes) return file_.commit_with(suffixes->state_->file_);
        file_.commit();
    }

    const std::string path;
    const Workers* workers = nullptr;
    std::optional<OutputFile> suffixes;
    bool has_suffixes = false;  // if not, something other than a database is written under this name

private:
    static constexpr std::size_t kBufferBytes = kMiB;

    // Members are cut at fixed sizes, so the bytes do not depend on how the text was handed over.
    void append(std::string_view bytes) {
        if (!compression_ && bytes.size() >= 16 * kKiB) {
            flush();
            file_.write(bytes);
            return;
        }
        while (!bytes.empty()) {
            if (buffer_.size() == kBufferBytes) flush();
            const std::string_view part = bytes.substr(0, kBufferBytes - buffer_.size());
            buffer_ += part;
            bytes.remove_prefix(part.size());
        }
    }

    void flush() {
        if (!compression_) {
            file_.write(buffer_);
        } else {
            if (waiting_ == members_.size()) members_.emplace_back();
            std::swap(buffer_, members_[waiting_++].text);
            if (workers == nullptr || waiting_ >= 2 * std::size_t{workers->count()}) compress_waiting();
        }
        buffer_.clear();
    }

    void compress_waiting() {
        const std::span<Member> parts = std::span(members_).first(std::exchange(waiting_, 0));
        const auto compress = [&](std::size_t index) {
            parts[index].compress(compression_.value_or(Compression::gzip));
        };
        if (workers != nullptr) {
            workers->for_each(parts.size(), compress);
        } else {
            for (std::size_t index = 0; index < parts.size(); ++index) compress(index);
        }
        for (const Member& member : parts) file_.write(member.bytes);
    }

    std::optional<Compression> compression_;
    Destination file_;
    bool finished_ = false;
    bool is_whole_ = true;
    std::string buffer_;
    std::vector<Member> members_;
    std::size_t waiting_ = 0;  // how many at the front of `members_` are yet to be compressed and written
};

OutputFile::OutputFile(const std::string& path) : state_(std::make_unique<State>(path)) {}
OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

const std::string& OutputFile::path() const { return state_->path; }
void OutputFile::write(std::string_view bytes) { state_->write(bytes); }
void OutputFile::finish() { state_->finish(); }
void OutputFile::commit() { state_->commit(); }

OutputFile& suffix_output(OutputFile& file) {
    std::optional<OutputFile>& suffixes = file.state_->suffixes;
    if (!suffixes) throw UsageError(file.path() + ": the name of a KMC database must end in .kmc_pre");
    file.state_->has_suffixes = true;
    return *suffixes;
}

ParallelCompression::ParallelCompression(OutputFile& file, const Workers& workers) : file_(file) {
    file.state_->workers = &workers;
}

ParallelCompression::~ParallelCompression() { file_.state_->workers = nullptr; }

}  // namespace spriss
