#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/formats/kff.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// What is asked of counts to tell their sum, and whether they were capped.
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

    std::uint64_t total = 0;
    std::uint64_t top = 0;
    std::uint64_t at_top = 0;
    std::uint64_t just_below = 0;
};

// Throws InputFault unless it holds.
void require_order(bool holds);

// Searches the sorted sections of an uncompressed KFF file where they lie. Throws InputFault if the file is
// not such a one, is cut, or proves not to be sorted.
class KffSearch {
public:
    // It follows the sections to the file's end, and checks their order here and there.
    explicit KffSearch(const std::string& path);

    // It stays the file that was opened, even if another takes its name.
    [[nodiscard]] const Input& input() const { return input_; }
    [[nodiscard]] const KffReader& reader() const { return reader_; }
    [[nodiscard]] const std::vector<KffSection>& sections() const { return sections_; }
    [[nodiscard]] std::uint64_t rows() const { return rows_; }
    // Reads from the file so far.
    [[nodiscard]] std::uint64_t reads() const { return reads_; }
    // The largest count that the constructor met. No lower one can have been capped.
    [[nodiscard]] std::uint64_t top_seen() const { return top_seen_; }

    // 0 if it is absent. It checks the order of all that it reads.
    std::uint64_t count_of(KmerView kmer);
    // Reads every count.
    CountProfile profile(Workspace& workspace) const;

    // These serve any thread, and check neither the order nor that the file is unchanged.
    [[nodiscard]] OwnedKmer kmer_at(const KffSection& section, std::uint64_t row) const;
    // The first row that is not below it.
    [[nodiscard]] std::uint64_t rank_in(const KffSection& section, KmerView kmer) const;
    // For reading on and on. `bytes` gets the records, and kKffSlack after them.
    void read_records(const KffSection& section, std::uint64_t first, std::uint64_t count,
                      std::string& bytes) const;

private:
    struct Record {
        OwnedKmer kmer;
        std::uint64_t count = 0;
    };

    std::vector<Record> read_sorted(const KffSection& section, std::uint64_t first, std::uint64_t end);
    void spot_check(const KffSection& section, std::uint64_t spots);
    std::uint64_t count_in(const KffSection& section, KmerView kmer);

    Input input_;
    InputReader file_;
    InputReader ahead_;  // the system reads ahead of this one
    std::unique_ptr<Stream> stream_;
    KffReader reader_;
    std::vector<KffSection> sections_;
    std::uint64_t rows_ = 0;
    std::uint64_t reads_ = 0;
    std::uint64_t top_seen_ = 0;
};

}  // namespace spriss
