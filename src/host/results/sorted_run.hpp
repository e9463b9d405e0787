// One ascending sequence of rows in a join: a section of a file, or rows that are loaded.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/results/join.hpp"

namespace spriss {

struct KmerRange {
    std::optional<KmerView> from;
    std::optional<KmerView> to;  // the first that is not in it
};

// Reads ahead through the part of a run that lies in a range. Throws InputFault if a section is not sorted.
template <class Word>
class SortedRun {
public:
    using Row = WordRow<Word>;

    // `section` is null for rows that are loaded. It reads up to `ahead` rows at a time.
    SortedRun(const JoinInput& input, const Section* section, KmerRange range, std::size_t ahead)
        : input_(input), section_(section), range_(range), rows_(ahead) {
        if (section == nullptr) {
            cursor_.emplace(*input.data->rows, range.from);
            return;
        }
        if (range.from) next_ = input.file->search->rank_in(*section, *range.from);
        end_ = range.to ? input.file->search->rank_in(*section, *range.to).row : section->rows;
        require_order(next_.row <= end_);
    }

    // Reads ahead if half of the room is free. Returns the last k-mer, unless the run ends there.
    std::optional<Word> top_up(std::string& bytes) {
        if (!ended_ && 2 * (size_ - taken_) <= rows_.size()) {
            std::shift_left(rows_.data(), rows_.data() + size_, static_cast<std::ptrdiff_t>(taken_));
            size_ -= std::exchange(taken_, 0);
            ended_ = cursor_ ? read_loaded(*cursor_) : read_section(bytes);
        }
        return ended_ ? std::nullopt : std::optional(Word(rows_[size_ - 1].kmer));
    }

    // The rows up to `limit`, or all. They last until the next `top_up`.
    std::span<const Row> take(const std::optional<Word>& limit) {
        const Row* first = rows_.data() + taken_;
        const std::size_t count = partition_index(
            size_ - taken_, [&](std::size_t index) { return !limit || Word(first[index].kmer) <= *limit; });
        taken_ += count;
        return {first, count};
    }

private:
    bool read_loaded(RowSpool::Cursor& cursor) {
        for (; !cursor.done() && (!range_.to || cursor.row().kmer < *range_.to); cursor.next()) {
            const Counted row = cursor.row();
            if (row.count < input_.least) continue;
            if (size_ == rows_.size()) return false;
            rows_[size_++] = {row.kmer.as<Word>(),
                              input_.file != nullptr ? input_.data->dataset_count(row) : row.count};
        }
        return true;
    }

    bool read_section(std::string& bytes) {
        const std::size_t count = std::min<std::uint64_t>(rows_.size() - size_, end_ - next_.row);
        if (count == 0) return true;
        input_.file->search->file().read(*section_, next_, count, bytes, HeldFile::Pace::onward);
        const std::span<Row> rows(&rows_[size_], count);
        decode(bytes.data(), rows);
        size_ += count;
        if (input_.counts != nullptr) add_to_profile(rows);
        return next_.row == end_;
    }

    void add_to_profile(std::span<const Row> rows) {
        CountProfile profile = profile_;
        for (const Row& row : rows) {
            if (row.count + 1 < profile.top) [[likely]] {
                profile.total += row.count;
            } else {
                profile.add(row.count);
            }
        }
        profile_ = profile;
        if (next_.row == end_) input_.counts->add(profile);
    }

    // Every row is checked, since no later step would notice one that is out of place.
    [[gnu::noinline]] void decode(const char* record, std::span<Row> rows) {
        const KffLayout layout = section_->layout;
        const bool any_strand = !input_.data->summary.canonical;
        const Word first = layout.kmer_of<Word>(record);
        require_order(last_ ? *last_ < first : !range_.from || range_.from->as<Word>() <= first);
        Word last = first;
        std::size_t rises = 0;
        bool sound = true;
        for (Row& row : rows) {
            const Word kmer = layout.kmer_of<Word>(record);
            std::uint64_t count = layout.count_of(record);
            if (count == 0 || count >= kMaxKffCount) [[unlikely]] {
                sound = sound && count > 0;
                if (input_.file->metadata && count == kMaxKffCount)
                    count = true_count(*input_.file->metadata, {OwnedKmer::of(kmer), count});
            }
            if (!any_strand && detail::reverse_complement(kmer, layout.k) < kmer) [[unlikely]] {
                sound = false;
            }
            rises += std::exchange(last, kmer) < kmer ? 1U : 0U;
            row.kmer = kmer;
            row.count = count;
            record += layout.record_bytes();
        }
        require_order(sound && rises == rows.size() - 1 && (!range_.to || last < range_.to->as<Word>()));
        last_ = last;
    }

    JoinInput input_;
    const Section* section_;
    KmerRange range_;
    std::optional<RowSpool::Cursor> cursor_;  // of a loaded result
    RowPlace next_;                           // in the section
    std::uint64_t end_ = 0;
    std::optional<Word> last_;
    CountProfile profile_;
    bool ended_ = false;

    std::vector<Row> rows_;
    std::size_t taken_ = 0;
    std::size_t size_ = 0;
};

}  // namespace spriss
