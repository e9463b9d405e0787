// The parallel reader must give the reads, or the error, that it gives when the whole text is one chunk.
#include <array>

#include "fuzz.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/record_stream.hpp"
#include "host/reads/text_kernels.hpp"

namespace spriss::fuzz {
namespace {

std::string transcript(const Input& input, std::size_t chunk_bytes) {
    const ParseSettings settings{.k = 3,
                                 .whole_record_limit = kMiB,
                                 .keep_text = true,
                                 .chunk_bytes = chunk_bytes,
                                 .is_dataset = true};
    std::string text;
    try {
        InputReader reader(input, nullptr);
        RecordStream stream(reader, {.chunk_bytes = chunk_bytes, .max_window = kMiB}, settings, 0);
        PackedBatch batch;
        for (ParsedChunk item; stream.claim(item);) {
            stream.parse(item);
            stream.stitch(item);
            for (const ReadBlock* block : {&item.seam, &item.body}) {
                for (std::size_t i = 0; i < block->reads.size(); ++i) {
                    const RecordText& record = block->texts[i];
                    text.append(std::to_string(block->first_unit + i))
                        .append(record.header)
                        .append("\n")
                        .append(record.sequence);
                    text.append(std::to_string(block->reads[i].kmers)).append(record.quality);
                }
                pack_reads(block->reads, settings.k, kBatchCells, batch);
            }
        }
    } catch (const Error& error) {
        // Which of two faults in one record is named may differ.
        const std::string message = error.what();
        return message.substr(0, message.find(": ", message.find(": ") + 1));
    }
    return text;
}

}  // namespace

void parse(const std::string& bytes) {
    // Only our own parsers: the start of the text keeps it from the decompressors and htslib.
    const File file = File::in_memory("reads");
    const std::array<std::string, 3> starts{">r", "@r", std::string(kBamMagic)};
    file.write(starts[bytes.size() % 3] + bytes);
    const Input input(file.descriptor_path());
    require(transcript(input, bytes.size() + 4) ==
            transcript(input, 1 + bytes.size() % 97 + bytes.size() / 64));
}

}  // namespace spriss::fuzz
