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

#include "host/bytes/bgzf.hpp"
#include "host/bytes/decompress.hpp"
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
            const bool is_bgzf = detect_compression(stream_->peek(10)).has_value();
            std::string tail;
            for (std::string_view bytes = stream_->peek(1); !bytes.empty(); bytes = stream_->peek(1)) {
                const ssize_t sent = send(inlet_.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
                if (sent < 0 && errno == EINTR) continue;
                if (sent < 0) return;
                bytes = bytes.substr(0, static_cast<std::size_t>(sent));
                tail += bytes.substr(bytes.size() - std::min(bytes.size(), kBgzfEnd.size()));
                tail.erase(0, tail.size() - std::min(tail.size(), kBgzfEnd.size()));
                stream_->skip(bytes.size());
            }
            if (is_bgzf && tail != kBgzfEnd) throw_cut_short("BAM");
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
        hFILE* bytes = hdopen(feeder_.outlet().descriptor(), "r");
        if (bytes == nullptr || !record_) throw std::bad_alloc();
        feeder_.outlet().release();
        file_.reset(hts_hopen(bytes, "-", "r"));
        if (!file_) hclose_abruptly(bytes);
        if (file_) header_.reset(sam_hdr_read(file_.get()));
        if (!header_)
            fail("its SAM, BAM or CRAM header is truncated or corrupt. Download or copy the file again");
        format_ = hts_get_format(file_.get())->format;
        if (format_ == cram) use_reference(reference);
        // One more thread than this only waits for the decoding here.
        constexpr unsigned kUsefulThreads = 4;
        if (format_ == bam && threads > 1)
            hts_set_threads(file_.get(), static_cast<int>(std::min(threads, kUsefulThreads)));
    }
    Alignments(const Alignments&) = delete;
    Alignments& operator=(const Alignments&) = delete;
    // htslib's own threads may be waiting on the socket.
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
        int status = 0;
        while ((status = sam_read1(file_.get(), header_.get(), record_.get())) >= 0) {
            if ((record_->core.flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) != 0) continue;
            write_record();
            return true;
        }
        if (status < -1 && format_ == cram) {
            fail(
                "the CRAM record cannot be decoded. Give the genome that it was aligned to with --reference; "
                "if that "
                "is right, the file is truncated or corrupt");
        }
        if (status < -1) {
            fail(format_ == sam
                     ? "the SAM record is malformed or truncated, or the header lacks its @SQ line. Keep the "
                       "header with samtools view -h"
                     : "the BAM record is truncated or corrupt. Download or copy the file again");
        }
        feeder_.rethrow_fault();
        if (format_ == cram && cram_eof(file_->fp.cram) == 2) throw_cut_short("CRAM");
        return false;
    }

    void write_record() {
        const auto length = static_cast<std::size_t>(record_->core.l_qseq);
        const bool reversed = bam_is_rev(record_);
        const std::string_view letters = reversed ? "=TGKCYSBAWRDMHVN" : "=ACMGRSVTWYHKDBN";
        text_.assign("@").append(bam_get_qname(record_)) += '\n';
        const std::size_t sequence = text_.size();
        const std::size_t quality = sequence + length + 3;
        text_.resize(quality + length + 1, '\n');
        text_[quality - 2] = '+';
        const std::uint8_t* codes = bam_get_seq(record_);
        const std::uint8_t* scores = bam_get_qual(record_);
        for (std::size_t i = 0; i < length; ++i) {
            const std::size_t place = reversed ? length - 1 - i : i;
            text_[sequence + place] = letters[bam_seqi(codes, i)];
            // 255 means that there is no quality; samtools writes 1 for it.
            text_[quality + place] =
                static_cast<char>('!' + (scores[i] == 255 ? 1 : std::min<int>(scores[i], 93)));
        }
        sent_ = 0;
    }

    Feeder feeder_;
    std::unique_ptr<htsFile, decltype(&hts_close)> file_{nullptr, hts_close};
    std::unique_ptr<sam_hdr_t, decltype(&sam_hdr_destroy)> header_{nullptr, sam_hdr_destroy};
    std::unique_ptr<bam1_t, decltype(&bam_destroy1)> record_{bam_init1(), bam_destroy1};
    htsExactFormat format_ = unknown_format;
    std::string text_;
    std::size_t sent_ = 0;
};

}  // namespace

std::unique_ptr<ByteSource> alignments_as_fastq(std::unique_ptr<Stream> stream, InputReader& reader,
                                                const std::string& reference, unsigned threads) {
    return std::make_unique<Alignments>(std::move(stream), reader, reference, threads);
}

}  // namespace spriss
