#pragma once

#include <optional>

#include "host/kmers/engine.hpp"
#include "kernels/checksum.cuh"
#include "kernels/download.cuh"

namespace spriss::gpu {

// Takes the selected rows of each pass to the host, and checks them on arrival.
template <class Word>
class Survivors {
public:
    Survivors(const Device& device, std::uint64_t most_rows, RowSpool& out)
        : kmers_(device, most_rows), counts_(device, most_rows), writer_(out) {}

    // `checksum` was taken before the selection.
    void start(const Word* kmers, const Counter* counts, std::uint64_t rows, Counter checksum) {
        kmers_.start(kmers, rows);
        counts_.start(counts, rows);
        owed_ = checksum;
    }

    // After this the card's copy may be overwritten.
    void take() {
        for (std::span<const Word> kmers = kmers_.next(); !kmers.empty(); kmers = kmers_.next()) {
            const std::span<const Counter> counts = counts_.next();
            for (std::size_t i = 0; i < kmers.size(); ++i) {
                if (last_ && *last_ >= kmers[i]) throw_miscount("cuda", "the selected rows are out of order");
                last_ = kmers[i];
                owed_ -= row_checksum(kmers[i], counts[i]);
                writer_.add(kmers[i], counts[i]);
            }
        }
        if (owed_ != 0) throw_miscount("cuda", "the selected rows fail their checksum");
    }

    void flush() { writer_.flush(); }

private:
    Download<Word> kmers_;
    Download<Counter> counts_;
    RowSpool::Writer writer_;
    std::optional<Word> last_;
    Counter owed_ = 0;
};

}  // namespace spriss::gpu
