// The k-mers are cut into ranges, one for each task. In a step, a task takes from every run the rows up to
// the least k-mer that any has read ahead to. It sorts those of each input, and folds the inputs together.
#include "host/results/merge.hpp"

#include <algorithm>

#include "host/kmers/row_sorter.hpp"

namespace spriss {
namespace {

constexpr std::size_t kLeastAhead = 32;  // rows of a run

struct UnsortedInput : std::exception {
    explicit UnsortedInput(const SavedFile& culprit) : input(&culprit) {}
    const SavedFile* input;
};

// Runs `body`, and lays any fault at the door of `input`.
template <class Body>
void reading(const SavedFile& input, Body body) {
    try {
        body();
    } catch (const InputFault&) {
        throw UnsortedInput(input);
    }
}

struct KmerRange {
    std::optional<KmerView> from;
    std::optional<KmerView> to;  // the first that is not in it
};

// The part of one run that lies in a range.
template <class Word>
class SortedRun {
public:
    using Row = WordRow<Word>;

    SortedRun(const SavedFile& input, const KffSection* section, KmerRange range, std::size_t ahead)
        : input_(&input), section_(section), range_(range), rows_(ahead) {
        if (section == nullptr) {
            cursor_.emplace(*input.data.rows, range.from);
            return;
        }
        next_ = range.from ? input.search->rank_in(*section, *range.from) : 0;
        end_ = range.to ? input.search->rank_in(*section, *range.to) : section->rows;
        require_order(next_ <= end_);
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

    // Copies out the rows up to `limit`, or all, and returns their end.
    Row* take(const std::optional<Word>& limit, Row* out) {
        const Row* first = rows_.data() + taken_;
        const std::size_t count = partition_index(
            size_ - taken_, [&](std::size_t index) { return !limit || Word(first[index].kmer) <= *limit; });
        taken_ += count;
        return std::copy_n(first, count, out);
    }

private:
    bool read_loaded(RowSpool::Cursor& cursor) {
        for (; !cursor.done() && (!range_.to || cursor.row().kmer < *range_.to); cursor.next()) {
            if (size_ == rows_.size()) return false;
            rows_[size_++] = {cursor.row().kmer.as<Word>(), input_->data.dataset_count(cursor.row())};
        }
        return true;
    }

    bool read_section(std::string& bytes) {
        const std::size_t count = std::min<std::uint64_t>(rows_.size() - size_, end_ - next_);
        if (count == 0) return true;
        input_->search->read_records(*section_, std::exchange(next_, next_ + count), count, bytes);
        const std::span<Row> rows(&rows_[size_], count);
        decode(bytes.data(), rows);
        size_ += count;
        return next_ == end_;
    }

    // Every row is checked, since no later step would notice one that is out of place.
    [[gnu::noinline]] void decode(const char* record, std::span<Row> rows) {
        const KffLayout layout = section_->layout;
        const bool any_strand = !input_->data.summary.canonical;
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
                if (input_->metadata && count == kMaxKffCount)
                    count = true_count(*input_->metadata, {OwnedKmer::of(kmer), count});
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

    const SavedFile* input_;
    const KffSection* section_;
    KmerRange range_;
    std::optional<RowSpool::Cursor> cursor_;  // of a loaded result
    std::uint64_t next_ = 0;                  // in the section
    std::uint64_t end_ = 0;
    std::optional<Word> last_;
    bool ended_ = false;

    std::vector<Row> rows_;
    std::size_t taken_ = 0;
    std::size_t size_ = 0;
};

// Sorts, and adds up the rows of one k-mer, as a load would.
template <class Word>
std::span<WordRow<Word>> sort_and_sum(std::span<WordRow<Word>> rows, WordRow<Word>* spare, unsigned k) {
    if (rows.empty()) return rows;
    Word differing = 0;
    for (const WordRow<Word>& row : rows) differing = differing | (row.kmer ^ rows[0].kmer);
    const auto shared = static_cast<unsigned>(partition_index(2 * k, [&](std::uint64_t bit) {
        return differing >> (2 * k - 1 - static_cast<unsigned>(bit)) == Word{0};
    }));
    sort_in_cache(rows, spare, k, shared);
    std::size_t last = 0;
    for (const WordRow<Word>& row : rows.subspan(1)) {
        if (row.kmer == rows[last].kmer) [[unlikely]] {
            rows[last].count += row.count;
        } else {
            rows[++last] = row;
        }
    }
    return rows.first(last + 1);
}

// Which side comes next cannot be predicted, so nothing branches on it. `count_of` is given 0 for a side that
// lacks the k-mer.
template <class Word, class CountOf>
[[gnu::noinline]] std::span<WordRow<Word>> fold_by(std::span<const WordRow<Word>> one,
                                                   std::span<const WordRow<Word>> other,
                                                   SetOperation operation, CountOf count_of,
                                                   WordRow<Word>* const out) {
    // Bit 1 is for a k-mer of `one` alone, bit 2 for one of `other` alone, and bit 3 for one of both.
    const std::uint64_t kept = operation == SetOperation::unite       ? 0b1110
                               : operation == SetOperation::intersect ? 0b1000
                                                                      : 0b0010;
    WordRow<Word>* end = out;
    auto left = one.begin();
    auto right = other.begin();
    while (left != one.end() && right != other.end()) {
        const Word first = left->kmer;
        const Word second = right->kmer;
        const std::uint64_t in_one = first <= second ? 1 : 0;
        const std::uint64_t in_other = second <= first ? 1 : 0;
        end->kmer = std::min(first, second);
        end->count = count_of(left->count & -in_one, right->count & -in_other);
        end += kept >> (in_one + 2 * in_other) & 1;
        left += static_cast<std::ptrdiff_t>(in_one);
        right += static_cast<std::ptrdiff_t>(in_other);
    }
    if ((kept & 0b0010) != 0) end = std::copy(left, one.end(), end);
    if ((kept & 0b0100) != 0) end = std::copy(right, other.end(), end);
    return {out, end};
}

template <class Word>
std::span<WordRow<Word>> fold(std::span<const WordRow<Word>> one, std::span<const WordRow<Word>> other,
                              const MergeRule& rule, WordRow<Word>* out) {
    using Count = std::uint64_t;
    const auto by = [&](auto count_of) { return fold_by(one, other, rule.operation, count_of, out); };
    if (rule.counts == CountRule::sum) return by(std::plus());
    if (rule.counts == CountRule::max) return by([](Count a, Count b) { return std::max(a, b); });
    if (rule.counts == CountRule::first) return by([](Count a, Count b) { return a | (b & -Count{a == 0}); });
    // Less 1, a count of 0 is the largest.
    return by([](Count a, Count b) { return std::min(a - 1, b - 1) + 1; });
}

// Rows are held in the runs, in three buffers, and as the bytes of a file.
std::size_t rows_ahead(const Budget& budget, unsigned k) {
    return budget.scratch / 6 / (8 * limbs_for(k) + 8);
}

std::uint64_t rows_in(std::span<const SavedFile> inputs) {
    std::uint64_t rows = 0;
    for (const SavedFile& input : inputs) rows += input.data.summary.reported;
    return rows;
}

// The runs of each input.
template <class Word>
struct Runs {
    std::span<const SavedFile> inputs;
    std::vector<std::vector<SortedRun<Word>>> of_input;
    std::size_t room = 0;  // rows that they hold together

    // Each run has room by its size, so that all reach about as far. A step should fit the cache.
    Runs(std::span<const SavedFile> files, KmerRange range) : inputs(files), of_input(files.size()) {
        std::size_t run_count = 0;
        for (const SavedFile& input : inputs) run_count += runs_in(input);
        const std::size_t most = rows_ahead(inputs[0].data.workspace->budget, inputs[0].data.summary.k) / 2;
        const double share = real(std::min(most, (1 << 14) + 256 * run_count)) / real(rows_in(inputs) + 1);
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            for (std::size_t run = 0; run < runs_in(inputs[i]); ++run) {
                const KffSection* section = inputs[i].search ? &inputs[i].search->sections()[run] : nullptr;
                const std::uint64_t rows = section != nullptr ? section->rows : inputs[i].data.rows->size();
                const std::size_t ahead =
                    kLeastAhead + static_cast<std::size_t>(std::min(1.0, share) * real(rows));
                reading(inputs[i], [&] { of_input[i].emplace_back(inputs[i], section, range, ahead); });
                room += ahead;
            }
        }
    }

    // Returns the least k-mer that any has read ahead to, unless all have ended.
    std::optional<Word> top_up(std::string& bytes) {
        std::optional<Word> limit;
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            reading(inputs[i], [&] {
                for (SortedRun<Word>& run : of_input[i]) {
                    const std::optional<Word> last = run.top_up(bytes);
                    if (last && (!limit || *last < *limit)) limit = last;
                }
            });
        }
        return limit;
    }
};

template <class Word>
void merge_range(std::span<const SavedFile> inputs, KmerRange range, const MergeRule& rule, RowSpool& out) {
    using Row = WordRow<Word>;
    const Workspace& workspace = *inputs[0].data.workspace;
    const unsigned k = inputs[0].data.summary.k;
    Runs<Word> runs(inputs, range);
    const Array<Row> buffers(3 * runs.room + 1);
    Row* folded = buffers.data();
    Row* spare = folded + runs.room;
    Row* const taken = spare + runs.room;
    std::string bytes;
    RowSpool::Writer writer(out);
    for (bool more = true; more;) {
        workspace.check_cancelled();
        const std::optional<Word> limit = runs.top_up(bytes);
        more = limit.has_value();
        std::span<Row> rows;
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            Row* const first = i == 0 ? folded : taken;
            Row* end = first;
            for (SortedRun<Word>& run : runs.of_input[i]) end = run.take(limit, end);
            const std::span<Row> own = runs.of_input[i].size() > 1
                                           ? sort_and_sum<Word>({first, end}, spare, k)
                                           : std::span(first, end);
            if (i > 0) std::swap(folded, spare);
            rows = i == 0 ? own : fold<Word>(rows, own, rule, folded);
        }
        if (rule.min_count > 1 || rule.max_count < MergeRule().max_count) {
            const auto dropped = std::ranges::remove_if(rows, [&](const Row& row) {
                return row.count < rule.min_count || row.count > rule.max_count;
            });
            rows = rows.first(rows.size() - dropped.size());
        }
        static_assert(sizeof(Row) == sizeof(Word) + 8);
        writer.add_all(std::as_bytes(rows));
    }
    writer.flush();
}

// From the largest run. They ascend, even if it does not.
std::vector<OwnedKmer> range_starts(std::span<const SavedFile> inputs, std::size_t ranges) {
    const SavedFile& input =
        *std::ranges::max_element(inputs, {}, [](const SavedFile& one) { return one.data.summary.reported; });
    std::vector<OwnedKmer> starts;
    reading(input, [&] {
        for (std::size_t range = 1; range < ranges; ++range) {
            if (input.search) {
                const KffSection& section =
                    *std::ranges::max_element(input.search->sections(), {}, &KffSection::rows);
                starts.push_back(input.search->kmer_at(section, section.rows * range / ranges));
            } else {
                starts.emplace_back(
                    input.data.rows->block_start(input.data.rows->block_count() * range / ranges));
            }
        }
    });
    std::ranges::sort(starts, {}, &OwnedKmer::view);
    return starts;
}

void merge_ranges(std::span<const SavedFile> inputs, const MergeRule& rule, RowSpool& out) {
    constexpr std::uint64_t kLeastRangeRows = 1 << 16;
    Workspace& workspace = *inputs[0].data.workspace;
    const std::size_t ranges = std::min<std::uint64_t>(1 + rows_in(inputs) / kLeastRangeRows,
                                                       4 + 4 * std::size_t{workspace.workers.count()});
    const std::vector<OwnedKmer> starts = range_starts(inputs, ranges);
    workspace.workers.for_each(ranges, [&](std::size_t index) {
        workspace.report("merging", index, ranges);
        KmerRange range;
        if (index > 0) range.from = starts[index - 1];
        if (index < starts.size()) range.to = starts[index];
        with_word(inputs[0].data.summary.k,
                  [&]<class Word>() { merge_range<Word>(inputs, range, rule, out); });
    });
    out.seal();
}

}  // namespace

std::size_t runs_in(const SavedFile& input) { return input.search ? input.search->sections().size() : 1; }

std::size_t most_runs(const Budget& budget, unsigned k) { return rows_ahead(budget, k) / 2 / kLeastAhead; }

std::unique_ptr<RowSpool> merge(std::span<SavedFile> inputs, const MergeRule& rule) {
    while (true) {
        auto rows = std::make_unique<RowSpool>(inputs[0].data.workspace->pages, inputs[0].data.summary.k);
        try {
            merge_ranges(inputs, rule, *rows);
            return rows;
        } catch (const UnsortedInput& unsorted) {
            rows.reset();
            inputs[static_cast<std::size_t>(unsorted.input - inputs.data())].load();
        }
    }
}

}  // namespace spriss
