// Each chunk carries two jobs: to write the text of a stretch whose turn has come, and to decode a stretch
// further on. Whatever no stretch covers is inflated serially, when its turn comes.
#include "host/bytes/inflate/gzip_chunks.hpp"

#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>

#include "host/bytes/inflate/pacer.hpp"
#include "host/bytes/inflate/serial.hpp"
#include "host/bytes/inflate/speculation.hpp"

namespace spriss::inflate {
namespace {

struct Guess {
    explicit Guess(const InflateSettings& settings)
        : speculation(settings.max_text, !settings.writes_in_order) {}

    Speculation::Stretch stretch;
    Speculation speculation;
    std::atomic<bool> decoded = false;
};

struct Jobs final : Chunk::Work {
    Guess* to_decode = nullptr;
    Guess* to_write = nullptr;
    std::vector<MemberEnd> ends;
    std::vector<Checksum> checksums;  // of the text before each end, and after the last
};

class GzipChunks final : public ChunkSource {
public:
    GzipChunks(std::unique_ptr<Tape> tape, const InflateSettings& settings)
        : tape_(std::move(tape)),
          settings_(settings),
          serial_(tape_->stream_from(0)),
          pacer_(settings.max_text) {}

    bool claim(Chunk& chunk) override {
        if (ended_) return false;
        if (!chunk.work) chunk.work = std::make_unique<Jobs>();
        Jobs& jobs = static_cast<Jobs&>(*chunk.work);
        jobs.to_decode = jobs.to_write = nullptr;
        jobs.ends.clear();
        chunk.resize(0);
        try {
            take_text(chunk, jobs);
            if (!ended_ && queue_.size() < settings_.ahead) jobs.to_decode = guess_further();
        } catch (const InputFault&) {
            chunk.fault = std::current_exception();
            ended_ = true;
        }
        return true;
    }

    void fill(Chunk& chunk) const override {
        Jobs& jobs = static_cast<Jobs&>(*chunk.work);
        if (jobs.to_decode != nullptr) {
            jobs.to_decode->speculation.decode(*tape_, jobs.to_decode->stretch);
            jobs.to_decode->decoded = true;
        }
        // Writing comes after decoding, so that the text is still in the cache for its checksum and parser.
        if (jobs.to_write != nullptr) {
            write(jobs.to_write->speculation, chunk, jobs);
            recycle(jobs.to_write);
        }
        jobs.checksums.assign(jobs.ends.size() + 1, {});
        for (std::size_t i = 0, begin = 0; i < jobs.checksums.size(); begin += jobs.checksums[i++].size)
            jobs.checksums[i].add(chunk.text().substr(
                begin, i < jobs.ends.size() ? jobs.ends[i].offset - begin : std::string_view::npos));
    }

    void check(Chunk& chunk) override {
        const Jobs& jobs = static_cast<Jobs&>(*chunk.work);
        for (std::size_t i = 0; i < jobs.ends.size(); ++i) {
            checksum_.add(jobs.checksums[i]);
            try {
                checksum_.close(jobs.ends[i]);
            } catch (const InputFault&) {
                chunk.truncate(jobs.ends[i].offset);
                chunk.fault = std::current_exception();
                return;
            }
        }
        checksum_.add(jobs.checksums.back());
    }

private:
    // Returns where the text begins.
    static const char* write(const Speculation& speculation, Chunk& chunk, Jobs& jobs) {
        char* const text = chunk.resize(speculation.text_size(), kWindowBytes).data();
        speculation.write(text, jobs.ends);
        return text;
    }

    // The chunk stays empty if the next stretch is still being decoded.
    void take_text(Chunk& chunk, Jobs& jobs) {
        // Steps that give no text count too, so that a claim always ends soon.
        constexpr std::size_t kLeastStep = 16;
        const std::size_t most = settings_.max_text / 4 + 1;
        for (std::size_t spent = 0; spent < most && !ended_;) {
            tape_->release(std::min(serial_.position() / 8,
                                    queue_.empty() ? ~std::uint64_t{0} : queue_.front()->stretch.offset));
            if (!queue_.empty() && serial_.position() / 8 >= queue_.front()->stretch.offset) {
                Guess& guess = *queue_.front();
                if (!guess.decoded) return;
                if (serial_.position() >= guess.speculation.begin()) {
                    if (spent > 0) return;
                    if (settle(guess, chunk, jobs)) return;
                    continue;
                }
            }
            const std::optional<SerialInflater::Piece> piece = serial_.next();
            ended_ = !piece;
            if (ended_) return;
            const std::size_t size = piece->text.copy(chunk.room(piece->text.size()), piece->text.size());
            chunk.resize(chunk.text().size() + size);
            if (piece->end) jobs.ends.emplace_back(*piece->end).offset = chunk.text().size();
            spent += std::max(size, kLeastStep);
            if (settings_.eager && size > 0) return;
        }
    }

    // Keeps a guess only if the stream has a block at that very bit.
    bool settle(Guess& guess, Chunk& chunk, Jobs& jobs) {
        queue_.pop_front();
        Speculation& speculation = guess.speculation;
        const bool is_right = serial_.is_before_block() && serial_.position() == speculation.begin() &&
                              speculation.end() > speculation.begin();
        if (!is_right || !speculation.link(serial_.window())) {
            pacer_.note_failure(guess.stretch);
            recycle(&guess);
            return false;
        }
        const std::string_view window = settings_.writes_in_order
                                            ? speculation.written_window(write(speculation, chunk, jobs))
                                            : speculation.traced_window();
        serial_.resume(tape_->stream_from(speculation.end() / 8), speculation.end(), window);
        pacer_.note_success(speculation);
        if (settings_.writes_in_order) {
            recycle(&guess);
        } else {
            jobs.to_write = &guess;
        }
        return true;
    }

    Guess* guess_further() {
        const std::optional<Speculation::Stretch> stretch = pacer_.next(*tape_, serial_.position() / 8);
        if (!stretch) return nullptr;
        const std::scoped_lock lock(mutex_);
        if (spare_.empty()) spare_.push_back(&guesses_.emplace_back(settings_));
        Guess* guess = queue_.emplace_back(spare_.back());
        spare_.pop_back();
        guess->stretch = *stretch;
        guess->decoded = false;
        return guess;
    }

    void recycle(Guess* guess) const {
        const std::scoped_lock lock(mutex_);
        spare_.push_back(guess);
    }

    std::unique_ptr<Tape> tape_;
    InflateSettings settings_;
    SerialInflater serial_;  // holds the stream position and the 32 KB window that `claim` has reached
    Pacer pacer_;
    bool ended_ = false;
    std::deque<Guess> guesses_;
    std::deque<Guess*> queue_;  // in the order of the stream
    mutable std::mutex mutex_;
    mutable std::vector<Guess*> spare_;
    Checksum checksum_;  // of the current member, as far as `check` has reached
};

}  // namespace

std::string peek_gzip(Stream& stream, std::size_t size) {
    if (!stream.peek(2).starts_with("\x1f\x8b")) return {};
    // 1 MB of compressed bytes is enough for the inflater to give a piece of any text. Smaller amounts are
    // tried first, since a pipe may be slow to deliver that much.
    for (std::size_t wanted = 16 * kKiB; wanted <= kMiB; wanted *= 4) {
        const std::string_view head = stream.peek(wanted).substr(0, wanted);
        std::string text(size, '\0');
        try {
            text.resize(
                gunzip(stream_of(std::make_unique<MemorySource>(std::string(head))))->read_fully(text));
            if (text.size() == size || head.size() < wanted) return text;
        } catch (const InputFault&) {
            if (head.size() < wanted) break;
        }
    }
    return {};
}

std::unique_ptr<ChunkSource> gzip_chunks(std::unique_ptr<Tape> tape, const InflateSettings& settings) {
    return std::make_unique<GzipChunks>(std::move(tape), settings);
}

}  // namespace spriss::inflate
