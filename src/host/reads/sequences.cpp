#include "host/reads/sequences.hpp"

#include "host/bytes/unwrap.hpp"
#include "host/reads/scan.hpp"

namespace spriss {

bool Sequence::is_circular() const { return header.find(" circular=yes") != std::string::npos; }

std::vector<Sequence> read_sequences(const Input& input, std::uint64_t bytes_per_base, Workspace& workspace) {
    const ScanSettings settings{
        .parse = {.k = 1, .whole_record_limit = whole_record_limit(workspace.budget), .keep_text = true},
        .in_order = true};
    std::vector<Sequence> sequences;
    std::uint64_t bytes = 0;
    scan({&input, 1}, settings, workspace, [&](const ReadBlock& block, const ScanProgress&) {
        for (const RecordText& text : block.texts) {
            bytes += 2 * sizeof(Sequence) + text.title.size() + bytes_per_base * text.sequence.size();
            if (bytes > workspace.budget.tables) continue;  // to the end, so as to say how much is needed
            sequences.push_back({std::string(trim(text.title)), std::string(text.sequence)});
            std::erase_if(sequences.back().bases, [](char letter) { return letter == '-' || letter == '.'; });
        }
    });
    workspace.require_tables(bytes, "holding " + input.name());
    return sequences;
}

std::string unrolled(std::string_view circle, std::size_t width) {
    std::string bases(circle);
    for (std::size_t i = 0; i + 1 < width && !circle.empty(); ++i) bases += circle[i % circle.size()];
    return bases;
}

}  // namespace spriss
