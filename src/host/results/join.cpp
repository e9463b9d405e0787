// Every sorted run of rows is read some way ahead. A step finds the least of the last k-mers that the runs
// have read, and takes all rows up to it, since no run can still give a lower one.
#include "host/results/join.hpp"

#include <algorithm>
#include <array>

#include "host/results/sorted_run.hpp"

namespace spriss {
namespace {

constexpr std::size_t kLeastAhead = 32;  // rows of a run

// A row that is read ahead may be held six times: as a file's bytes, in its run, twice while the runs of its
// input are sorted together, and twice by the visitor.
std::size_t most_rows_ahead(const Budget& budget, unsigned k) {
    return budget.scratch / 6 / (8 * limbs_for(k) + 8);
}

// Runs `body`, and rethrows any InputFault as UnsortedInput, which tells the caller which input to load.
template <class Body>
void reading(std::size_t input, Body body) {
    try {
        body();
    } catch (const InputFault&) {
        throw UnsortedInput(input);
    }
}

std::uint64_t rows_in(std::span<const JoinInput> inputs) {
    std::uint64_t rows = 0;
    for (const JoinInput& input : inputs) rows += input.rows();
    return rows;
}

// Sorts, and adds up the rows of one k-mer, as a load would. `differing` has the highest bit in which any two
// k-mers differ.
template <class Word>
std::span<WordRow<Word>> sort_and_sum(std::span<WordRow<Word>> rows, WordRow<Word>* spare, unsigned k,
                                      Word differing) {
    const auto shared = static_cast<unsigned>(partition_index(2 * k, [&](std::uint64_t bit) {
        return differing >> (2 * k - 1 - static_cast<unsigned>(bit)) == Word{0};
    }));
    sort_in_cache(rows, spare, k, shared);
    const auto are_equal = [](const WordRow<Word>& one, const WordRow<Word>& other) {
        return one.kmer == other.kmer;
    };
    if (std::ranges::adjacent_find(rows, are_equal) == rows.end()) return rows;
    std::size_t last = 0;
    for (const WordRow<Word>& row : rows.subspan(1)) {
        if (row.kmer == rows[last].kmer) {
            rows[last].count += row.count;
        } else {
            rows[++last] = row;
        }
    }
    return rows.first(last + 1);
}

// The runs of all inputs, within one range.
template <class Word>
class Runs {
public:
    using Row = WordRow<Word>;

    // Each run's buffer is in proportion to its rows, so that all runs read ahead to about the same k-mer.
    Runs(std::span<const JoinInput> inputs, KmerRange range, const Budget& budget)
        : k_(inputs[0].data->summary.k), of_input_(inputs.size()), step_(inputs.size()) {
        constexpr std::size_t kCachedRows = 1 << 14;
        constexpr std::size_t kRowsPerRun = 256;  // enough to repay the visit to a run in each step
        std::size_t runs = 0;
        for (const JoinInput& input : inputs) runs += input.runs();
        const std::size_t rows = std::min(most_rows_ahead(budget, k_) / 2, kCachedRows + kRowsPerRun * runs);
        const double share = std::min(1.0, real(rows) / real(rows_in(inputs) + 1));
        std::size_t unsorted_rows = 0;
        for (std::size_t i = 0; i < inputs.size(); ++i) {
            const JoinInput& input = inputs[i];
            for (std::size_t run = 0; run < input.runs(); ++run) {
                const Section* section =
                    input.in_place() ? &input.file->search->file().sections()[run] : nullptr;
                const std::size_t ahead =
                    kLeastAhead +
                    static_cast<std::size_t>(share * real(section != nullptr ? section->rows : input.rows()));
                reading(i, [&] { of_input_[i].emplace_back(input, section, range, ahead); });
                if (input.runs() > 1) unsorted_rows += ahead;
            }
        }
        gathered_ = Array<Row>(unsorted_rows + 1);
        spare_ = Array<Row>(unsorted_rows + 1);
    }

    [[nodiscard]] bool ended() const { return ended_; }

    Join::Step<Word> next_step() {
        const std::optional<Word> limit = top_up();
        ended_ = !limit;
        Row* end = gathered_.data();
        for (std::size_t i = 0; i < of_input_.size(); ++i) {
            if (of_input_[i].size() == 1) {
                step_[i] = of_input_[i][0].take(limit);
                continue;
            }
            Row* const first = end;
            Word differing = 0;
            for (SortedRun<Word>& run : of_input_[i]) {
                const std::span<const Row> rows = run.take(limit);
                end = std::copy_n(rows.data(), rows.size(), end);
                if (!rows.empty())
                    differing =
                        differing | (rows.front().kmer ^ first->kmer) | (rows.back().kmer ^ first->kmer);
            }
            step_[i] = sort_and_sum<Word>({first, end}, spare_.data(), k_, differing);
        }
        return step_;
    }

private:
    // Returns the least k-mer that any run has read ahead to, unless all have ended.
    std::optional<Word> top_up() {
        std::optional<Word> limit;
        for (std::size_t i = 0; i < of_input_.size(); ++i) {
            reading(i, [&] {
                for (SortedRun<Word>& run : of_input_[i]) {
                    const std::optional<Word> last = run.top_up(bytes_);
                    if (last && (!limit || *last < *limit)) limit = last;
                }
            });
        }
        return limit;
    }

    unsigned k_;
    std::vector<std::vector<SortedRun<Word>>> of_input_;
    std::vector<std::span<const Row>> step_;
    Array<Row> gathered_;  // the step's rows of those inputs that have several runs
    Array<Row> spare_;
    std::string bytes_;
    bool ended_ = false;
};

// What is left of one input's rows in a step.
template <class Word>
struct Head {
    Word kmer;  // that of `row`
    std::size_t input = 0;
    const WordRow<Word>* row = nullptr;
    const WordRow<Word>* end = nullptr;

    bool operator<(const Head& other) const {
        return kmer == other.kmer ? input < other.input : kmer < other.kmer;
    }
};

// Restores a heap whose least element is first, after that element has grown. The standard library could only
// pop it and push it again, which takes twice as long.
template <class Word>
void sink_first(std::vector<Head<Word>>& heap) {
    for (std::size_t parent = 0, child = 1; child < heap.size(); child = 2 * parent + 1) {
        if (child + 1 < heap.size() && heap[child + 1] < heap[child]) ++child;
        if (heap[parent] < heap[child]) return;
        std::swap(heap[parent], heap[child]);
        parent = child;
    }
}

template <class Word>
void visit_kmers(Join::Step<Word> step, const Join::KmerVisitor& visit) {
    std::vector<Head<Word>> heap;
    for (std::size_t input = 0; input < step.size(); ++input) {
        const std::span<const WordRow<Word>> rows = step[input];
        if (!rows.empty()) heap.push_back({rows[0].kmer, input, rows.data(), rows.data() + rows.size()});
    }
    std::sort(heap.begin(), heap.end());
    for (std::vector<Holder> holders; !heap.empty(); holders.clear()) {
        const Word kmer = heap[0].kmer;
        while (!heap.empty() && heap[0].kmer == kmer) {
            Head<Word>& least = heap[0];
            holders.push_back({least.input, least.row->count});
            if (++least.row != least.end) {
                least.kmer = least.row->kmer;
            } else {
                least = heap.back();
                heap.pop_back();
            }
            sink_first(heap);
        }
        std::array<std::uint64_t, detail::kLimbs<Word>> limbs{};
        store(limbs.data(), kmer);
        visit({limbs.data(), detail::kLimbs<Word>}, holders);
    }
}

// The k-mer that lies `part` of `parts` of the way through an input, or through its largest section.
OwnedKmer kmer_part_way(const JoinInput& input, std::size_t part, std::size_t parts) {
    if (input.in_place()) {
        const SortedFile& search = *input.file->search;
        const Section& section = *std::ranges::max_element(search.file().sections(), {}, &Section::rows);
        return search.kmer_at(section, {section.rows * part / parts});
    }
    const std::size_t place = input.data->rows->block_count() * part;
    const RowSpool::Block block(*input.data->rows, place / parts);
    return OwnedKmer(block[block.size() * (place % parts) / parts].kmer);
}

}  // namespace

Join::Join(std::vector<JoinInput> inputs, const Workspace& workspace)
    : inputs_(std::move(inputs)), workspace_(workspace) {
    constexpr std::uint64_t kLeastRangeRows = 1 << 16;
    // Several for each thread, since ranges that are even in the largest input may not be in the others.
    const std::size_t ranges = std::min<std::uint64_t>(1 + rows_in(inputs_) / kLeastRangeRows,
                                                       4 + 4 * std::size_t{workspace.workers.count()});
    const auto largest = std::ranges::max_element(inputs_, {}, &JoinInput::rows);
    reading(static_cast<std::size_t>(largest - inputs_.begin()), [&] {
        for (std::size_t range = 1; range < ranges; ++range)
            starts_.push_back(kmer_part_way(*largest, range, ranges));
    });
    // The starts of the ranges must ascend even if that input is unsorted, which shows only when its rows are
    // read.
    std::ranges::sort(starts_, {}, &OwnedKmer::view);
}

template <class Word>
void Join::each_step(std::size_t range, const std::function<void(Step<Word>)>& visit) const {
    KmerRange bounds;
    if (range > 0) bounds.from = starts_[range - 1];
    if (range < starts_.size()) bounds.to = starts_[range];
    for (Runs<Word> runs(inputs_, bounds, workspace_.budget); !runs.ended();) {
        workspace_.check_cancelled();
        visit(runs.next_step());
    }
}

template void Join::each_step<NarrowWord>(std::size_t, const std::function<void(Step<NarrowWord>)>&) const;
template void Join::each_step<WideWord>(std::size_t, const std::function<void(Step<WideWord>)>&) const;
template void Join::each_step<LongWord>(std::size_t, const std::function<void(Step<LongWord>)>&) const;
template void Join::each_step<LongestWord>(std::size_t, const std::function<void(Step<LongestWord>)>&) const;

void Join::each_kmer(std::size_t range, const KmerVisitor& visit) const {
    with_word(inputs_[0].data->summary.k, [&]<class Word>() {
        each_step<Word>(range, [&](Step<Word> step) { visit_kmers<Word>(step, visit); });
    });
}

std::size_t Join::most_runs(const Budget& budget, unsigned k) {
    return most_rows_ahead(budget, k) / 2 / kLeastAhead;
}

}  // namespace spriss
