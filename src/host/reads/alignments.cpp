#include "host/reads/alignments.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <future>
#include <mutex>

#include <fmt/core.h>
#include <htslib/cram.h>
#include <htslib/hfile.h>
#include <htslib/hts_log.h>
#include <htslib/sam.h>

#include "host/reads/bam_parser.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Both settings belong to the whole process: htslib offers no other way.
void keep_htslib_quiet_and_offline() {
    static std::once_flag once;
    std::call_once(once, [] {
        hts_set_log_level(HTS_LOG_OFF);
        // Left unset, it names a server from which htslib would fetch CRAM references.
        setenv("REF_PATH", "/dev/null/%s", 1);  // NOLINT(concurrency-mt-unsafe)
    });
}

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

    // Lets any thread that waits on either end go.
    void stop() {
        reader_.abandon();
        shutdown(inlet_.descriptor(), SHUT_RDWR);
    }

    // To htslib, a fault upstream looks like the end of the data.
    void rethrow_fault() {
        const std::scoped_lock lock(mutex_);
        if (fault_) std::rethrow_exception(fault_);
    }

private:
    void run() {
        try {
            for (std::string_view bytes = stream_->peek(1); !bytes.empty(); bytes = stream_->peek(1)) {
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
    Alignments(std::unique_ptr<Stream> stream, InputReader& reader, const std::string& reference,
               unsigned threads)
        : feeder_(std::move(stream), reader) {
        keep_htslib_quiet_and_offline();
        bytes_ = hdopen(feeder_.outlet().descriptor(), "r");
        if (bytes_ == nullptr || !record_) throw std::bad_alloc();
        feeder_.outlet().release();
        file_.reset(hts_hopen(bytes_, "-", "r"));
        if (!file_) hclose_abruptly(bytes_);
        if (file_) header_.reset(sam_hdr_read(file_.get()));
        if (!header_) fail("its SAM or CRAM header is truncated or corrupt. Download or copy the file again");
        format_ = hts_get_format(file_.get())->format;
        if (format_ != cram) return;
        use_reference(reference);
        hts_set_opt(file_.get(), CRAM_OPT_DECODE_MD, 0);
        // More than this only wait for the copying here. Older versions may lack the end marker.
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

    // The header's UR fields are ignored, since they can be URLs.
    void use_reference(const std::string& reference) {
        sam_hdr_t* own = cram_fd_get_header(file_->fp.cram);
        for (int i = 0; i < sam_hdr_nref(own); ++i) {
            const std::string sequence = sam_hdr_tid2name(own, i);
            sam_hdr_remove_tag_id(own, "SQ", "SN", sequence.c_str(), "UR");
        }
        if (reference.empty()) return;
        const Input checked(reference);
        if (hts_set_fai_filename(file_.get(), std::filesystem::absolute(reference).c_str()) != 0) {
            throw Error(reference +
                        ": cannot be used as a reference. It must be FASTA, plain or BGZF, with a .fai "
                        "index or in a folder where one can be written");
        }
    }

    bool next_record() {
        const int status = sam_read1(file_.get(), header_.get(), record_.get());
        if (status >= 0) {
            write_record();
            return true;
        }
        if (format_ == cram) check_cram_end(status);
        if (status < -1) {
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
                "the CRAM record cannot be decoded. Give the genome that it was aligned to with --reference; "
                "if that is right, the file is truncated or corrupt");
        }
        feeder_.rethrow_fault();
        cram_fd* const cram = file_->fp.cram;
        if (cram_eof(cram) == 2 || (threaded_ && cram_container_is_empty(cram) == 0)) throw_cut_short("CRAM");
    }

    void write_record() {
        const std::string_view name = bam_get_qname(record_);
        BamFields fields{.name_bytes = static_cast<std::uint8_t>(name.size() + 1),
                         .flags = record_->core.flag,
                         .bases = static_cast<std::uint32_t>(record_->core.l_qseq)};
        fields.size = static_cast<std::uint32_t>(fields.tags_at() - sizeof fields.size);
        text_.assign(reinterpret_cast<const char*>(&fields), sizeof fields)
            .append(name.data(), fields.name_bytes);
        text_.append(reinterpret_cast<const char*>(bam_get_seq(record_)),
                     fields.tags_at() - fields.bases_at());
        sent_ = 0;
    }

    Feeder feeder_;
    hFILE* bytes_ = nullptr;  // file_ owns it
    bool threaded_ = false;
    std::unique_ptr<htsFile, decltype(&hts_close)> file_{nullptr, hts_close};
    std::unique_ptr<sam_hdr_t, decltype(&sam_hdr_destroy)> header_{nullptr, sam_hdr_destroy};
    std::unique_ptr<bam1_t, decltype(&bam_destroy1)> record_{bam_init1(), bam_destroy1};
    htsExactFormat format_ = unknown_format;
    std::string text_ = std::string(kBamMagic) + std::string(8, '\0');  // at first, an empty header
    std::size_t sent_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> alignments_as_bam(std::unique_ptr<Stream> stream, InputReader& reader,
                                              const std::string& reference, unsigned threads) {
    return std::make_unique<Alignments>(std::move(stream), reader, reference, threads);
}

}  // namespace spriss
