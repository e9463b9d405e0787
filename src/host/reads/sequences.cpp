#include "host/reads/sequences.hpp"

#include "host/bytes/unwrap.hpp"
#include "host/reads/mates.hpp"
#include "host/reads/scan.hpp"

namespace spriss {

SequenceFile::SequenceFile(Input input, Workspace& workspace) : input_(std::move(input)) {
    input_.spool(workspace.tmp_dir, [&] { workspace.check_cancelled(); });
    std::uint64_t unit = 0;
    std::uint64_t length = 0;
    const BlockConsumer measure = [&](const ReadBlock& block, const ScanProgress&) {
        for (std::size_t i = 0; i < block.reads.size(); ++i) {
            // A long record comes in pieces, which have the same number.
            if (std::exchange(unit, block.first_unit + i) != block.first_unit + i) length = 0;
            letters_ += block.reads[i].length;
            longest_ = std::max(longest_, length += block.reads[i].length);
        }
    };
    records_ = scan({&input_, 1}, {.parse = {.k = 1}, .in_order = true}, workspace, measure).dataset.reads;
}

std::uint64_t SequenceFile::bytes_to_hold() const {
    constexpr std::uint64_t kUsualName = 64;
    return records_ * (sizeof(Sequence) + kUsualName) + letters_;
}

// The longest record is in a parser, with room to grow. Records that wait for their turn may be all of them.
std::uint64_t SequenceFile::bytes_to_parse() const { return 4 * longest_ + letters_; }

std::vector<Sequence> SequenceFile::read(Workspace& workspace) const {
    const std::size_t limit = std::max<std::size_t>(longest_, whole_record_limit(workspace.budget));
    const ScanSettings settings{.parse = {.k = 1, .whole_record_limit = limit, .keep_text = true},
                                .in_order = true};
    std::vector<Sequence> sequences;
    sequences.reserve(records_);
    scan({&input_, 1}, settings, workspace, [&](const ReadBlock& block, const ScanProgress&) {
        for (const RecordText& text : block.texts) {
            sequences.push_back({std::string(read_name(trim(text.title))), std::string(text.sequence),
                                 text.title.find(" circular=yes") != std::string_view::npos});
            std::erase_if(sequences.back().bases, [](char letter) { return letter == '-' || letter == '.'; });
        }
    });
    return sequences;
}

std::string unrolled(std::string_view circle, std::size_t width) {
    std::string bases(circle);
    for (std::size_t i = 0; i + 1 < width && !circle.empty(); ++i) bases += circle[i % circle.size()];
    return bases;
}

}  // namespace spriss
