#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "host/formats/records.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// The sum of some counts, their maximum, and how many equal the maximum or are 1 below it. The last two show
// whether the counter capped its counts, since a cap piles k-mers up at the maximum.
struct CountProfile {
    void add(std::uint64_t count, std::uint64_t times = 1) {
        total += count * times;
        if (count > top) {
            just_below = count == top + 1 ? at_top : 0;
            top = count;
            at_top = 0;
        }
        at_top += count == top ? times : 0;
        just_below += count + 1 == top ? times : 0;
    }

    void add(const CountProfile& part) {
        const std::uint64_t sum = total + part.total;
        if (part.top > 0) add(part.top - 1, part.just_below);
        add(part.top, part.at_top);
        total = sum;
    }

    std::uint64_t total = 0;
    std::uint64_t top = 0;
    std::uint64_t at_top = 0;
    std::uint64_t just_below = 0;
};

// A CountProfile to which several threads can add.
class SharedProfile {
public:
    void add(const CountProfile& part) {
        const std::scoped_lock lock(mutex_);
        whole_.add(part);
    }
    [[nodiscard]] const CountProfile& whole() const { return whole_; }

private:
    std::mutex mutex_;
    CountProfile whole_;
};

// Searches the sorted sections of a file where they lie. Throws InputFault if they prove not to be sorted.
class SortedFile {
public:
    // The constructor checks the order of the rows at a few hundred places or more, not throughout.
    explicit SortedFile(std::unique_ptr<RecordFile> file);

    [[nodiscard]] const RecordFile& file() const { return *file_; }
    [[nodiscard]] std::uint64_t rows() const { return rows_; }
    // How many times the file has been read from so far.
    [[nodiscard]] std::uint64_t reads() const { return reads_; }
    // The profile of the counts that the constructor's spot checks met. A cap is at least their maximum, so
    // any lower count is known not to be capped.
    [[nodiscard]] const CountProfile& seen() const { return seen_; }

    // 0 if it is absent. It checks the order of all that it reads.
    std::uint64_t count_of(KmerView kmer);
    // Reads every count.
    CountProfile profile(Workspace& workspace) const;

    // These serve any thread, and check neither the order nor that the file is unchanged.
    [[nodiscard]] OwnedKmer kmer_at(const Section& section, RowPlace place) const;
    // The first row of the section whose k-mer is not less than `kmer`.
    [[nodiscard]] RowPlace rank_in(const Section& section, KmerView kmer) const;

private:
    struct Record {
        OwnedKmer kmer;
        std::uint64_t count = 0;
    };

    std::vector<Record> read_sorted(const Section& section, RowPlace first, std::uint64_t end);
    void spot_check(const Section& section, std::uint64_t spots);
    std::uint64_t count_in(const Section& section, KmerView kmer);

    std::unique_ptr<RecordFile> file_;
    std::uint64_t rows_ = 0;
    std::uint64_t reads_ = 0;
    CountProfile seen_;
};

// Visits every row, section after section. Throws InputFault unless each section ascends.
void each_record(const RecordFile& file, const std::function<void(const Counted&)>& visit);

}  // namespace spriss
