#include "host/results/merge.hpp"

#include <algorithm>
#include <array>

#include "host/kmers/histogram_part.hpp"
#include "host/results/join.hpp"

namespace spriss {
namespace {

// Merges two sorted lists of rows. Which list has the next k-mer cannot be predicted, so the loop does not
// branch on that. `count_of` is given 0 for a list that lacks the k-mer.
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
                              SetOperation operation, CountRule counts, WordRow<Word>* out) {
    using Count = std::uint64_t;
    const auto by = [&](auto count_of) { return fold_by(one, other, operation, count_of, out); };
    if (counts == CountRule::sum || counts == CountRule::inputs) return by(std::plus());
    if (counts == CountRule::max) return by([](Count a, Count b) { return std::max(a, b); });
    if (counts == CountRule::first) return by([](Count a, Count b) { return a | (b & -Count{a == 0}); });
    // The least count of those sides that hold the k-mer. Subtracting 1 wraps the 0 of a side that lacks it
    // round to the largest number, so that it is never chosen.
    return by([](Count a, Count b) { return std::min(a - 1, b - 1) + 1; });
}

// Folds the inputs of each step into one. It folds neighbours in pairs, and then the pairs, so that a row is
// copied a few times however many the inputs are.
template <class Word>
class StepFolder {
public:
    using Row = WordRow<Word>;

    explicit StepFolder(const MergeRule& rule) : rule_(rule) {}

    // The rows last until the next call.
    std::span<Row> fold_all(Join::Step<Word> step) {
        std::size_t rows = 0;
        for (const std::span<const Row> part : step) rows += part.size();
        for (Array<Row>& buffer : buffers_) buffer.ensure(rows + 1);
        parts_.assign(step.begin(), step.end());
        if (rule_.counts == CountRule::inputs) count_each_as_one(buffers_[1].data());
        for (std::size_t level = 0;; ++level) {
            Row* const first = buffers_[level % 2].data();
            Row* const end = fold_pairs(first);
            if (parts_.size() == 1) return {first, end};
        }
    }

private:
    void count_each_as_one(Row* out) {
        for (std::span<const Row>& part : std::span(parts_).subspan(rule_.carried)) {
            std::ranges::transform(part, out, [](const Row& row) { return Row{row.kmer, 1}; });
            part = {out, part.size()};
            out += part.size();
        }
    }

    // Halves the number of parts, whose rows it writes one after another. Returns their end.
    Row* fold_pairs(Row* out) {
        for (std::size_t i = 0; i < parts_.size(); i += 2) {
            // All that is to be subtracted from the first input can be united beforehand.
            const bool subtracted = rule_.operation == SetOperation::subtract && i > 0;
            const SetOperation operation = subtracted ? SetOperation::unite : rule_.operation;
            const std::span<const Row> folded =
                i + 1 < parts_.size() ? fold<Word>(parts_[i], parts_[i + 1], operation, rule_.counts, out)
                                      : std::span(out, std::ranges::copy(parts_[i], out).out);
            parts_[i / 2] = folded;
            out += folded.size();
        }
        parts_.resize(divide_up(parts_.size(), 2));
        return out;
    }

    const MergeRule& rule_;
    std::vector<std::span<const Row>> parts_;
    std::array<Array<Row>, 2> buffers_;
};

template <class Word>
void merge_range(const Join& join, std::size_t range, const MergeRule& rule, RowSpool& out,
                 HistogramPart* histogram) {
    using Row = WordRow<Word>;
    StepFolder<Word> folder(rule);
    RowSpool::Writer writer(out);
    join.each_step<Word>(range, [&](Join::Step<Word> step) {
        std::span<Row> rows = folder.fold_all(step);
        if (histogram != nullptr) {
            for (const Row& row : rows) histogram->add(row.count);
        }
        if (rule.gaps().any()) {
            const auto dropped =
                std::ranges::remove_if(rows, [&](const Row& row) { return !rule.keeps(row.count); });
            rows = rows.first(rows.size() - dropped.size());
        }
        static_assert(sizeof(Row) == sizeof(Word) + 8);
        writer.add_all(std::as_bytes(rows));
    });
    writer.flush();
}

void merge_ranges(std::span<SavedFile> files, const MergeRule& rule, RowSpool& out, Histogram* histogram) {
    Workspace& workspace = *files[0].data.workspace;
    std::vector<JoinInput> inputs(files.size());
    std::ranges::transform(files, inputs.begin(), JoinInput::of_file);
    std::vector<SharedProfile> profiles(files.size());
    for (std::size_t i = 0; i < files.size(); ++i)
        inputs[i].counts = files[i].needs_profile() ? &profiles[i] : nullptr;
    const Join join(std::move(inputs), workspace);
    PerWorker<HistogramPart> parts(workspace.workers);
    workspace.workers.for_each(join.ranges(), [&](std::size_t range) {
        workspace.report("merging", range, join.ranges());
        with_word(files[0].data.summary.k, [&]<class Word>() {
            merge_range<Word>(join, range, rule, out, histogram != nullptr ? &parts.local() : nullptr);
        });
    });
    if (histogram != nullptr) {
        histogram->clear();
        parts.each([&](const HistogramPart& part) { part.add_to(*histogram); });
    }
    for (std::size_t i = 0; i < files.size(); ++i) {
        if (files[i].needs_profile()) files[i].take_profile(profiles[i].whole());
    }
    out.seal();
}

}  // namespace

std::unique_ptr<RowSpool> merge(std::span<SavedFile> inputs, const MergeRule& rule, Histogram* histogram) {
    const auto check_unchanged = [&] {
        for (const SavedFile& input : inputs) {
            if (input.search) input.search->file().check_unchanged();
        }
    };
    while (true) {
        auto rows = std::make_unique<RowSpool>(inputs[0].data.workspace->pages, inputs[0].data.summary.k);
        try {
            merge_ranges(inputs, rule, *rows, histogram);
            check_unchanged();
            return rows;
        } catch (const UnsortedInput& unsorted) {
            rows.reset();
            inputs[unsorted.input].load();
        } catch (const InputFault&) {
            check_unchanged();  // which names the file
            throw;
        }
    }
}

}  // namespace spriss
