#include "host/reads/record_stream.hpp"

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/content_signs.hpp"
#include "host/reads/text_parser.hpp"
#include "host/system/budget.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

ReadText open_named(InputReader& reader, const OpenSettings& settings, const ParseSettings& parse) {
    try {
        return open_reads(reader, settings, parse);
    } catch (const InputFault& fault) {
        throw Error(fmt::format("{}: {}", reader.name(), fault.what()));
    }
}

std::unique_ptr<RecordParser> parser_for(ReadFormat format, const ParseSettings& settings,
                                         BamHeader* header) {
    if (format == ReadFormat::bam) return std::make_unique<BamParser>(settings, header);
    return std::make_unique<TextParser>(format, settings);
}

}  // namespace

RecordStream::RecordStream(InputReader& reader, const OpenSettings& open, const ParseSettings& parse,
                           std::uint64_t first_unit)
    : reader_(reader),
      settings_(parse),
      first_unit_(first_unit),
      text_(open_named(reader, open, parse)),
      parser_(parser_for(text_.format, parse, &header_)) {}

bool RecordStream::claim(ParsedChunk& item) {
    if (ended_) return false;
    item.chunk.fault = nullptr;
    try {
        ended_ = !text_.chunks->claim(item.chunk);
    } catch (const InputFault&) {
        item.chunk.fault = std::current_exception();
        ended_ = true;
    }
    item.is_last = ended_;
    return true;
}

void RecordStream::parse(ParsedChunk& item) const {
    item.seam.clear();
    item.body.clear();
    item.guessed_start.reset();
    if (item.is_last) return;
    try {
        text_.chunks->fill(item.chunk);
    } catch (const InputFault&) {
        item.chunk.fault = std::current_exception();
        item.is_last = true;
        return;
    }
    if (!item.guess) item.guess = parser_for(text_.format, settings_, nullptr);
    const std::optional<std::size_t> start = item.guess->guess_start(item.chunk.text());
    if (!start) return;
    try {
        item.guess->feed(item.chunk.text().substr(*start), item.body);
        item.guess->emit_piece(item.body);
        item.guessed_start = start;
    } catch (const InputFault&) {
        item.body.clear();
    }
}

void RecordStream::stitch(ParsedChunk& item) {
    item.seam.first_unit = first_unit_ + parser_->records();
    bool in_text = false;
    try {
        if (!item.is_last) {
            text_.chunks->check(item.chunk);
            in_text = true;
            stitch_text(item);
            in_text = false;
            check_content(item);
        }
        if (item.chunk.fault) std::rethrow_exception(item.chunk.fault);
        if (item.is_last) {
            parser_->end_input(item.seam);
            if (settings_.is_dataset) check_block(reader_.input(), item.seam);
        }
    } catch (const InputFault& fault) {
        item.body.clear();
        // Damage to a stream garbles text long before its checksum is reached.
        const bool may_be_damage = text_.compressed && in_text;
        throw Error(fmt::format("{}: record {}: {}{}", reader_.name(), parser_->records() + 1, fault.what(),
                                may_be_damage ? " (a corrupt compressed stream can also cause this)" : ""));
    }
}

void RecordStream::check_content(const ParsedChunk& item) {
    const bool is_first = !std::exchange(began_, true);
    if (is_first && settings_.is_query) check_for_gaps(reader_.input(), text_.format, item.chunk.text());
    if (!settings_.is_dataset) return;
    if (is_first) check_first_text(reader_.input(), text_.format, item.chunk.text());
    if (is_first && settings_.rules.min_quality != 0 && text_.format == ReadFormat::fastq)
        check_quality_code(reader_.input(), item.chunk.text());
    check_block(reader_.input(), item.seam);
    check_block(reader_.input(), item.body);
}

void RecordStream::stitch_text(ParsedChunk& item) {
    std::string_view text = item.chunk.text();
    if (item.guessed_start && !item.chunk.fault) {
        parser_->feed(text.substr(0, *item.guessed_start), item.seam);
        text.remove_prefix(*item.guessed_start);
        const std::uint64_t body_records = item.guess->records();
        if (parser_->take_over(*item.guess, item.seam, item.body)) {
            item.body.first_unit = first_unit_ + parser_->records() - body_records;
            return;
        }
    }
    item.body.clear();
    parser_->feed(text, item.seam);
    parser_->emit_piece(item.seam);
}

InputStart read_start(const Input& input, const Interrupt& interrupt, std::uint64_t max_window,
                      ParseSettings parse, const std::function<void(const ReadBlock&)>& see) {
    parse.keep_text = true;
    InputReader reader(input, interrupt);
    RecordStream stream(reader, {.chunk_bytes = parse.chunk_bytes, .max_window = max_window}, parse, 0);
    InputStart start{.format = stream.format()};
    for (ParsedChunk item; !start.first_header && stream.claim(item);) {
        stream.parse(item);
        stream.stitch(item);
        for (const ReadBlock* block : {&item.seam, &item.body}) {
            if (see) see(*block);
            if (start.first_header || block->texts.empty()) continue;
            start.first_header = block->texts[0].header;
            start.bases = block->texts[0].sequence.size();
        }
    }
    start.header = stream.header();
    return start;
}

InputStart peek_start(const std::string& path) {
    try {
        const Input input(path);
        if (!input.size()) return {};
        // The limits are fixed, so that what is seen does not depend on --memory, and they fit the smallest
        // --memory allowed. The large decompression window does no harm, since only its start is touched.
        const HeaderGate gate = [](std::uint64_t bytes) {
            if (bytes > Budget::kLeast / 4) throw InputFault("its header is large");
        };
        return read_start(input, nullptr, kDefaultWindow,
                          {.k = 1, .whole_record_limit = kMiB, .admit_header = gate});
    } catch (const Error&) {
        return {};
    }
}

}  // namespace spriss
