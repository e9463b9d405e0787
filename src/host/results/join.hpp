// Walks any number of sorted results side by side. combine, compare and diff are all built on it.
#pragma once

#include <exception>
#include <functional>
#include <span>
#include <vector>

#include "host/kmers/row_sorter.hpp"
#include "host/results/saved_file.hpp"

namespace spriss {

// It refers to its rows, which must outlast the join.
struct JoinInput {
    // Rows as they are stored, without those whose stored count is below `least`.
    static JoinInput of_rows(const ResultData& data, std::uint64_t least) { return {&data, nullptr, least}; }
    // Counts in the whole dataset. A file that is not loaded is read where it lies.
    static JoinInput of_file(const SavedFile& file) { return {&file.data, &file, 0}; }

    // Its sorted runs: the sections of a file that is read in place, or else one.
    [[nodiscard]] std::size_t runs() const { return in_place() ? file->search->file().sections().size() : 1; }
    [[nodiscard]] bool in_place() const { return file != nullptr && file->search; }
    [[nodiscard]] std::uint64_t rows() const {
        return in_place() ? file->search->rows() : data->rows->size();
    }

    const ResultData* data = nullptr;
    const SavedFile* file = nullptr;
    std::uint64_t least = 0;
    SharedProfile* counts = nullptr;  // if set, it is given the counts that are read in place
};

// A file that was read in place proved unsorted or damaged. Load it, which sorts it or names the damage, and
// join again.
struct UnsortedInput : std::exception {
    explicit UnsortedInput(std::size_t index) : input(index) {}
    std::size_t input;
};

// An input that holds the k-mer at hand.
struct Holder {
    std::size_t input = 0;
    std::uint64_t count = 0;
};

// The k-mers are cut into ranges, which ascend. Any thread may walk any range. The inputs must have one k.
class Join {
public:
    Join(std::vector<JoinInput> inputs, const Workspace& workspace);

    [[nodiscard]] std::size_t ranges() const { return starts_.size() + 1; }

    // Visits each k-mer of a range in ascending order, with the inputs that hold it, in their order.
    using KmerVisitor = std::function<void(KmerView, std::span<const Holder>)>;
    void each_kmer(std::size_t range, const KmerVisitor& visit) const;

    // The same rows in bulk. A step has every input's rows for one stretch of k-mers, and fits the cache
    // unless the inputs are very many.
    template <class Word>
    using Step = std::span<const std::span<const WordRow<Word>>>;
    template <class Word>
    void each_step(std::size_t range, const std::function<void(Step<Word>)>& visit) const;

    // How many sorted runs one thread's scratch memory has room for. That includes two copies of a step, for
    // the visitor's use.
    static std::size_t most_runs(const Budget& budget, unsigned k);

private:
    std::vector<JoinInput> inputs_;
    const Workspace& workspace_;
    std::vector<OwnedKmer> starts_;  // of each range but the first
};

}  // namespace spriss
