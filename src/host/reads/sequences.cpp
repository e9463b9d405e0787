#include "host/reads/sequences.hpp"

#include <algorithm>
#include <optional>

#include "host/bytes/unwrap.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/reads/mates.hpp"
#include "host/reads/scan.hpp"

namespace spriss {

void PieceCutter::begin(std::string_view name, bool circular) {
    name_ = name;
    circular_ = circular && !rules_.as_reads;
    waiting_.clear();
    dropped_ = 0;
}

void PieceCutter::add(std::string_view letters) {
    constexpr std::size_t kPieceBases = 64 * kKiB;
    for (; !letters.empty(); letters.remove_prefix(std::min(letters.size(), kPieceBases))) {
        // The last old base is included, since a homopolymer may span the two parts.
        const std::size_t from = waiting_.empty() ? 0 : waiting_.size() - 1;
        waiting_ += letters.substr(0, kPieceBases);
        const auto is_gap = [&](char letter) { return !rules_.as_reads && (letter == '-' || letter == '.'); };
        waiting_.erase(
            std::remove_if(waiting_.begin() + static_cast<std::ptrdiff_t>(from), waiting_.end(), is_gap),
            waiting_.end());
        if (rules_.compress_homopolymers)
            waiting_.resize(from + compress_homopolymers(std::span(waiting_).subspan(from)));
        if (waiting_.size() <= 2 * kPieceBases) continue;
        if (dropped_ == 0) head_ = waiting_.substr(0, rules_.width);
        visit_({number_, name_, circular_,
                std::string_view(waiting_).substr(0, kPieceBases + rules_.width - 1), false, 0, dropped_});
        waiting_.erase(0, kPieceBases);
        dropped_ += kPieceBases;
    }
}

void PieceCutter::end() {
    if (dropped_ == 0) head_ = waiting_.substr(0, rules_.width);
    if (circular_ && rules_.compress_homopolymers && waiting_.size() > 1 && is_base(head_[0]) &&
        head_[0] == waiting_.back())
        waiting_.pop_back();
    const std::uint64_t length = dropped_ + waiting_.size();
    if (circular_)
        waiting_ =
            dropped_ == 0 ? unrolled(waiting_, rules_.width) : waiting_ + head_.substr(0, rules_.width - 1);
    visit_({number_++, name_, circular_, waiting_, true, length, dropped_});
}

void each_piece(const Input& input, PieceRules rules, Workspace& workspace, const PieceVisitor& visit) {
    PieceCutter cutter(rules, visit);
    std::optional<std::uint64_t> unit;
    const BlockConsumer cut = [&](const ReadBlock& block, const ScanProgress&) {
        for (std::size_t i = 0; i < block.texts.size(); ++i) {
            const RecordText& text = block.texts[i];
            // The parser cuts a long record too, into parts that have the same number.
            if (unit != block.first_unit + i) {
                if (unit) cutter.end();
                unit = block.first_unit + i;
                cutter.begin(read_name(trim(text.header)),
                             text.header.find(" circular=yes") != std::string_view::npos);
            }
            cutter.add(text.sequence);
        }
    };
    scan({&input, 1}, {.parse = {.k = 1, .keep_text = true}, .in_order = true, .stage = "reading sequences"},
         workspace, cut);
    if (unit) cutter.end();
}

std::string unrolled(std::string_view circle, std::size_t width) {
    std::string bases(circle);
    for (std::size_t i = 0; i + 1 < width && !circle.empty(); ++i) bases += circle[i % circle.size()];
    return bases;
}

}  // namespace spriss
