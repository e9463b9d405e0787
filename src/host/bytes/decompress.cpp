#include "host/bytes/decompress.hpp"

#include "host/bytes/bgzf.hpp"
#include "host/bytes/codecs/codec.hpp"
#include "host/bytes/inflate/serial.hpp"

namespace spriss {
namespace {

class Decompressor final : public ByteSource {
public:
    Decompressor(Compression compression, std::unique_ptr<Stream> source, std::uint64_t max_window)
        : compression_(compression), gap_(compression), source_(std::move(source)), max_window_(max_window) {}

    std::size_t read(std::span<char> into) override {
        while (member_ || start_member()) {
            const std::string_view input = source_->peek(1);
            const Decoder::Step step = member_->step(input, into);
            source_->skip(input.size() - step.input_left);
            if (step.member_ended) member_.reset();
            if (step.output_left < into.size()) return into.size() - step.output_left;
            if (input.empty() && !step.member_ended) throw_cut_short(name(compression_));
        }
        return 0;
    }
    void tolerate(const std::string& flaw) override { source_->tolerate(flaw); }

private:
    bool start_member() {
        while (const std::size_t size = gap_.next(*source_)) source_->skip(size);
        if (source_->peek(1).empty()) return false;
        member_ = codec_of(compression_)->decoder(max_window_);
        return true;
    }

    Compression compression_;
    Gap gap_;
    std::unique_ptr<Stream> source_;
    std::uint64_t max_window_;
    std::unique_ptr<Decoder> member_;
};

}  // namespace

std::unique_ptr<ByteSource> decompress(Compression compression, std::unique_ptr<Stream> source,
                                       std::uint64_t max_window) {
    if (compression == Compression::gzip) return inflate::gunzip(std::move(source));
    if (compression == Compression::bgzf) return bgzf_text(std::move(source));
    if (const Library& library = codec_of(compression)->library; !library.present)
        throw InputFault(library.refusal(std::string("reading ").append(name(compression))));
    return std::make_unique<Decompressor>(compression, std::move(source), max_window);
}

}  // namespace spriss
