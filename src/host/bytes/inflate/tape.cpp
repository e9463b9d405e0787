#include "host/bytes/inflate/tape.hpp"

#include <algorithm>
#include <deque>
#include <mutex>
#include <shared_mutex>
#include <vector>

#include "host/system/memory.hpp"

namespace spriss::inflate {
namespace {

class TapeSource final : public ByteSource {
public:
    TapeSource(Tape& tape, std::uint64_t offset) : tape_(tape), offset_(offset) {}

    std::size_t read(std::span<char> into) override {
        const std::size_t size = std::min<std::uint64_t>(into.size(), tape_.reach(offset_ + 1) - offset_);
        tape_.read_at(offset_, into.first(size));
        offset_ += size;
        return size;
    }
    void tolerate(const std::string& flaw) override { tape_.tolerate(flaw); }

private:
    Tape& tape_;
    std::uint64_t offset_;
};

class FileTape final : public Tape {
public:
    explicit FileTape(InputReader& reader) : reader_(reader) {}

    std::uint64_t reach(std::uint64_t /*end*/) override { return reader_.size().value_or(0); }
    void read_at(std::uint64_t offset, std::span<char> into) const override { reader_.read_at(offset, into); }
    void release(std::uint64_t offset) override { reader_.seek(offset); }
    void tolerate(const std::string& flaw) override { reader_.input().warn(flaw); }

private:
    InputReader& reader_;
};

class StreamTape final : public Tape {
public:
    explicit StreamTape(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

    std::uint64_t reach(std::uint64_t end) override {
        while (end_ < end && !ended_) {
            if (end_ == (first_part_ + parts_.size()) * kPartBytes) {
                if (spare_.empty()) spare_.emplace_back(kPartBytes);
                const std::scoped_lock lock(mutex_);
                parts_.push_back(std::move(spare_.back()));
                spare_.pop_back();
            }
            const std::size_t got = source_->read(std::span(parts_.back()).subspan(end_ % kPartBytes));
            ended_ = got == 0;
            end_ += got;
        }
        return end_;
    }

    void read_at(std::uint64_t offset, std::span<char> into) const override {
        while (!into.empty()) {
            std::shared_lock lock(mutex_);
            const char* part = parts_[offset / kPartBytes - first_part_].data();
            lock.unlock();
            const std::size_t size = std::min(into.size(), kPartBytes - offset % kPartBytes);
            std::memcpy(into.data(), part + offset % kPartBytes, size);
            into = into.subspan(size);
            offset += size;
        }
    }

    void release(std::uint64_t offset) override {
        const std::scoped_lock lock(mutex_);
        for (; first_part_ < offset / kPartBytes; ++first_part_) {
            spare_.push_back(std::move(parts_.front()));
            parts_.pop_front();
        }
    }

    void tolerate(const std::string& flaw) override { source_->tolerate(flaw); }

private:
    static constexpr std::size_t kPartBytes = 256 * kKiB;

    std::unique_ptr<ByteSource> source_;
    bool ended_ = false;
    std::uint64_t end_ = 0;
    mutable std::shared_mutex mutex_;  // for the list of parts, not their bytes
    std::deque<std::vector<char>> parts_;
    std::uint64_t first_part_ = 0;
    std::vector<std::vector<char>> spare_;
};

}  // namespace

std::unique_ptr<Stream> Tape::stream_from(std::uint64_t offset) {
    return stream_of(std::make_unique<TapeSource>(*this, offset));
}

std::unique_ptr<Tape> file_tape(InputReader& reader) { return std::make_unique<FileTape>(reader); }

std::unique_ptr<Tape> stream_tape(std::unique_ptr<ByteSource> source) {
    return std::make_unique<StreamTape>(std::move(source));
}

}  // namespace spriss::inflate
