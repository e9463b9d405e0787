#include "host/reads/pair_reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "spriss/error.hpp"

namespace spriss {

// The titles of so many pairs are searched for marks of the mate.
constexpr std::uint64_t kCheckedPairs = 16;

void PairReader::Side::read_ahead(std::size_t wanted, std::size_t width, const Workers& workers) {
    while (chunks_.size() < wanted && !fault_) {
        std::vector<std::unique_ptr<ParsedChunk>> items;
        while (items.size() < width) {
            if (spare_.empty()) spare_.push_back(std::make_unique<ParsedChunk>());
            if (!stream.claim(*spare_.back())) break;
            items.push_back(std::move(spare_.back()));
            spare_.pop_back();
        }
        if (items.empty()) return;
        workers.for_each(items.size(), [&](std::size_t index) { stream.parse(*items[index]); });
        for (std::unique_ptr<ParsedChunk>& item : items) {
            if (fault_) return;
            try {
                stream.stitch(*item);
            } catch (const Error&) {
                fault_ = std::current_exception();
            }
            if (item->seam.reads.empty() && item->body.reads.empty()) {
                spare_.push_back(std::move(item));
            } else {
                chunks_.push_back(std::move(item));
            }
        }
    }
}

std::optional<PairReader::Mate> PairReader::Side::take(ReadBlock& block) {
    if (chunks_.empty() && fault_) std::rethrow_exception(fault_);
    if (chunks_.empty()) return std::nullopt;
    const ParsedChunk& item = *chunks_.front();
    const bool in_seam = taken_ < item.seam.reads.size();
    const ReadBlock& source = in_seam ? item.seam : item.body;
    const std::size_t index = in_seam ? taken_ : taken_ - item.seam.reads.size();
    const RecordText& text = source.texts[index];
    const Mate mate{{block.keep(text.title), block.keep(text.sequence), block.keep(text.quality),
                     text.alignment.empty() ? "" : block.keep(text.alignment), text.mate,
                     text.raw.empty() ? "" : block.keep(text.raw)},
                    source.reads[index].kmers};
    if (++taken_ == item.seam.reads.size() + item.body.reads.size()) {
        spare_.push_back(std::move(chunks_.front()));
        chunks_.pop_front();
        taken_ = 0;
    }
    return mate;
}

PairReader::PairReader(std::span<const std::unique_ptr<InputReader>> readers, const OpenSettings& open,
                       ParseSettings parse, std::uint64_t first_unit, const Workers& workers)
    : workers_(workers),
      side_by_side_(
          std::ranges::all_of(readers, [](const auto& reader) { return reader->size().has_value(); })),
      width_(side_by_side_ ? open.threads : 1),
      block_bytes_(parse.chunk_bytes),
      first_unit_(first_unit) {
    parse.keep_text = true;
    for (const auto& reader : readers) sides_.emplace_back(*reader, open, parse);
}

bool PairReader::all_fastq() const {
    return std::ranges::all_of(sides_, [](const Side& side) { return side.stream.has_qualities(); });
}

std::optional<PairReader::Mate> PairReader::take(Side& side, ReadBlock& block) {
    if (side.starved() && side_by_side_) {
        workers_.for_each(sides_.size(),
                          [&](std::size_t index) { sides_[index].read_ahead(2, width_, workers_); });
    }
    side.read_ahead(1, width_, workers_);
    return side.take(block);
}

bool PairReader::check_mates(const RecordText& first, const RecordText& second) {
    std::optional<MateMarks> match = match_mates(read_name(first.title), read_name(second.title));
    // Reads that are numbered 1, 2, 3 and are out of step begin as mates do, but do not go on so.
    const bool drifts = match && match->stem == last_.stem && match->marks != last_.marks;
    if (!match || drifts || (first.mate != 0 && first.mate == second.mate)) {
        throw Error(fmt::format("{}: pair {}: '{}' and '{}' are not mates. {}, or leave out --paired",
                                sides_.back().input.name(), pairs_ + 1, read_name(first.title),
                                read_name(second.title),
                                first.mate != 0 ? "Bring mates together with samtools collate"
                                                : "Give files whose reads are in step"));
    }
    last_ = std::move(*match);
    if (pairs_ < kCheckedPairs) check_marks(first, second);
    return first.mate != 0 && second.mate != 0 ? first.mate == 2 : last_.swapped;
}

// Reads that are numbered, as in read/1 and read/2, have one mark for only a pair at a time.
void PairReader::check_marks(const RecordText& first, const RecordText& second) {
    const unsigned mate =
        marked_mate(first.title) == marked_mate(second.title) ? marked_mate(first.title) : 0;
    if (std::exchange(shared_mark_, mate) != mate || mate == 0) return;
    sides_.front().input.warn(fmt::format(
        "its reads and those that they are paired with{} are all marked as {} mates. Check that each R1 file "
        "is followed by its R2.",
        sides_.size() > 1 ? " in " + sides_.back().input.name() : "", mate == 1 ? "first" : "second"));
}

bool PairReader::next(ReadBlock& block) {
    block.clear();
    block.first_unit = first_unit_ + pairs_;
    std::string joined;
    for (std::size_t bytes = 0; bytes < block_bytes_; ++pairs_) {
        std::optional<Mate> first = take(sides_.front(), block);
        std::optional<Mate> second = take(sides_.back(), block);
        if (!first && !second) break;
        if (!first || !second) {
            throw Error(
                fmt::format("{}: it ends after {} pairs, and leaves a read with no mate. Give files whose "
                            "reads pair up, or leave out --paired",
                            (first ? sides_.back() : sides_.front()).input.name(), pairs_));
        }
        if (check_mates(first->text, second->text)) std::swap(first, second);
        joined.assign(first->text.sequence).append("N").append(second->text.sequence);
        const std::uint32_t kmers = first->kmers + second->kmers;
        block.reads.push_back({block.keep(joined).data(), static_cast<std::uint32_t>(joined.size()), kmers});
        block.texts.insert(block.texts.end(), {first->text, second->text});
        block.statistics += {1, kmers, kmers};
        bytes += joined.size() + first->text.title.size() + second->text.title.size() +
                 first->text.alignment.size() + second->text.alignment.size() + first->text.raw.size() +
                 second->text.raw.size() + sizeof(Mate);
    }
    return !block.reads.empty();
}

}  // namespace spriss
