#include "host/reads/alignments.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <future>
#include <mutex>

#include <fmt/format.h>
#include <htslib/cram.h>
#include <htslib/hfile.h>
#include <htslib/sam.h>

#include "host/reads/htslib/checked_sam.hpp"
#include "host/reads/htslib/hts_record.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

using namespace std::string_view_literals;

// The end of CRAM's last container, and the start of a file.
constexpr std::string_view kCramSeam =
    "\x01\x00\x01\x00\x01\x00\xee\x63\x01\x4b"
    "CRAM"sv;

// htslib reads only from descriptors, and our stream has been peeked into. So a thread passes it to a socket.
class Feeder {
public:
    Feeder(std::unique_ptr<Stream> stream, InputReader& reader)
        : stream_(std::move(stream)), reader_(reader) {
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
            throw_system_error(reader.name(), "open a socket pair");
        }
        outlet_ = File(ends[0], "");
        inlet_ = File(ends[1], "");
        task_ = std::async(std::launch::async, [this] { run(); });
    }
    Feeder(const Feeder&) = delete;
    Feeder& operator=(const Feeder&) = delete;
    ~Feeder() {
        stop();
        if (task_.valid()) task_.wait();
    }

    File& outlet() { return outlet_; }

    // Wakes any thread that is blocked on the input or on either end of the socket.
    void stop() {
        reader_.abandon();
        shutdown(inlet_.descriptor(), SHUT_RDWR);
    }

    // htslib sees a fault in the feeding thread only as the end of the data, so the fault is rethrown here.
    void rethrow_fault() {
        const std::scoped_lock lock(mutex_);
        if (fault_) std::rethrow_exception(fault_);
    }

private:
    void run() {
        try {
            const std::size_t seam = stream_->peek(4).starts_with("CRAM") ? kCramSeam.size() : 1;
            for (std::string_view bytes = stream_->peek(seam); !bytes.empty(); bytes = stream_->peek(seam)) {
                if (seam > 1 && memmem(bytes.data(), bytes.size(), kCramSeam.data(), seam) != nullptr)
                    throw_joined("a second CRAM file follows the end of the first");
                if (bytes.size() >= seam) bytes.remove_suffix(seam - 1);
                const ssize_t sent = send(inlet_.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
                if (sent < 0 && errno == EINTR) continue;
                if (sent < 0) return;
                stream_->skip(static_cast<std::size_t>(sent));
            }
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            fault_ = std::current_exception();
        }
        shutdown(inlet_.descriptor(), SHUT_WR);
    }

    std::unique_ptr<Stream> stream_;
    InputReader& reader_;
    File outlet_;
    File inlet_;
    std::mutex mutex_;
    std::exception_ptr fault_;
    std::future<void> task_;
};

class Alignments final : public ByteSource {
public:
    Alignments(std::unique_ptr<Stream> stream, InputReader& reader, const ParseSettings& settings,
               unsigned threads)
        : feeder_(std::move(stream), reader), input_(reader.input()), reference_(settings.reference) {
        keep_htslib_quiet_and_offline();
        bytes_ = hdopen(feeder_.outlet().descriptor(), "r");
        if (bytes_ == nullptr) throw std::bad_alloc();
        feeder_.outlet().release();
        file_.reset(hts_hopen(bytes_, "-", "r"));
        if (!file_) hclose_abruptly(bytes_);
        if (file_) header_.reset(sam_hdr_read(file_.get()));
        if (!header_) fail("its SAM or CRAM header is truncated or corrupt. Download or copy the file again");
        format_ = hts_get_format(file_.get())->format;
        // CRAM's header is compressed, so it can be measured only now.
        if (format_ == cram) {
            admit_parsed_header(sam_hdr_length(header_.get()),
                                static_cast<std::uint64_t>(sam_hdr_nref(header_.get())), settings);
        }
        copy_header();
        if (format_ != cram) return;
        use_reference();
        if (!settings.keep_alignments) hts_set_opt(file_.get(), CRAM_OPT_DECODE_MD, 0);
        // Further threads would only wait for this class to copy their records. CRAM before version 3 gets no
        // threads: it may lack the end marker, which is how truncation is detected with threads.
        constexpr unsigned kUsefulThreads = 8;
        threaded_ = threads > 1 && cram_major_vers(file_->fp.cram) >= 3;
        if (threaded_) hts_set_threads(file_.get(), static_cast<int>(std::min(threads, kUsefulThreads)));
    }
    Alignments(const Alignments&) = delete;
    Alignments& operator=(const Alignments&) = delete;
    ~Alignments() override { feeder_.stop(); }

    std::size_t read(std::span<char> into) override {
        if (sent_ == text_.size() && !next_record()) return 0;
        const std::size_t size = text_.copy(into.data(), into.size(), sent_);
        sent_ += size;
        return size;
    }

private:
    [[noreturn]] void fail(const std::string& cause) {
        feeder_.rethrow_fault();
        throw InputFault(cause);
    }

    void copy_header() {
        if (const char* text = sam_hdr_str(header_.get())) copy_.text = text;
        for (int i = 0; i < sam_hdr_nref(header_.get()); ++i) {
            copy_.sequences.push_back({sam_hdr_tid2name(header_.get(), i),
                                       static_cast<std::uint32_t>(sam_hdr_tid2len(header_.get(), i))});
        }
        text_ = copy_.bytes();
    }

    // The header's UR fields are ignored, since they can be URLs.
    void use_reference() {
        sam_hdr_t* own = cram_fd_get_header(file_->fp.cram);
        for (const BamHeader::Sequence& sequence : copy_.sequences)
            sam_hdr_remove_tag_id(own, "SQ", "SN", sequence.name.c_str(), "UR");
        if (!reference_) return;
        reference_->open();
        if (hts_set_fai_filename(file_.get(), std::filesystem::absolute(reference_->path()).c_str()) != 0)
            throw Error(reference_->path() + ": cannot be used as a reference for CRAM");
        use_.emplace(*reference_, copy_);
    }

    // htslib does not verify the reference for a slice that spans several sequences, so it is checked here. A
    // sequence that our reference lacks is skipped, since htslib must have found it elsewhere.
    void check_reference(ReferenceUse& use, const bam1_core_t& core) {
        const auto sequence = static_cast<std::size_t>(core.tid);
        if ((core.flag & BAM_FUNMAP) != 0 || sequence >= copy_.sequences.size() ||
            std::exchange(last_sequence_, core.tid) == core.tid)
            return;
        if (!reference_->has(copy_.sequences[sequence].name) || use.check(sequence)) return;
        input_.warn(
            fmt::format("its header has no MD5 of the reference, so {} could be checked only by its lengths.",
                        reference_->path()));
    }

    bool next_record() {
        const int status = sam_read1(file_.get(), header_.get(), record_.get());
        if (status >= 0) {
            if (use_) check_reference(*use_, record_.get()->core);
            text_.clear();
            record_.append_bam(text_);
            sent_ = 0;
            return true;
        }
        if (format_ == cram) check_cram_end(status);
        if (status < -1) {
            if (file_->line.s != nullptr && (file_->line.s[0] == '@' || file_->line.s[0] == '>'))
                throw_joined("a header comes after SAM records");
            fail(
                "the SAM record is malformed or truncated, or the header lacks its @SQ line. Keep the header "
                "with samtools view -h");
        }
        feeder_.rethrow_fault();
        return false;
    }

    // With threads, htslib takes a container that it cannot read for the end of the file.
    void check_cram_end(int status) {
        char next = 0;
        if (status < -1 || (threaded_ && hpeek(bytes_, &next, 1) != 0)) {
            fail(
                fmt::format("the CRAM record cannot be decoded{}. Give the genome that it was aligned to "
                            "with --reference; if that is right, the file is truncated or corrupt",
                            reference_ ? " with " + reference_->path() : ""));
        }
        feeder_.rethrow_fault();
        cram_fd* const cram = file_->fp.cram;
        if (cram_eof(cram) == 2 || (threaded_ && cram_container_is_empty(cram) == 0)) throw_cut_short("CRAM");
    }

    Feeder feeder_;
    const Input& input_;
    std::shared_ptr<Reference> reference_;
    hFILE* bytes_ = nullptr;  // file_ owns it
    bool threaded_ = false;
    std::unique_ptr<htsFile, decltype(&hts_close)> file_{nullptr, hts_close};
    std::unique_ptr<sam_hdr_t, decltype(&sam_hdr_destroy)> header_{nullptr, sam_hdr_destroy};
    BamHeader copy_;
    std::optional<ReferenceUse> use_;  // for CRAM
    int last_sequence_ = -1;
    HtsRecord record_;
    htsExactFormat format_ = unknown_format;
    std::string text_;
    std::size_t sent_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> alignments_as_bam(std::unique_ptr<Stream> stream, InputReader& reader,
                                              const ParseSettings& settings, unsigned threads) {
    if (!stream->peek(4).starts_with("CRAM")) stream = stream_of(checked_sam(std::move(stream), settings));
    return std::make_unique<Alignments>(std::move(stream), reader, settings, threads);
}

}  // namespace spriss
