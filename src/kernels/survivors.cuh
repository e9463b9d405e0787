#pragma once

#include <functional>
#include <optional>

#include "host/kmers/engine.hpp"
#include "kernels/checksum.cuh"
#include "kernels/download.cuh"
#include "kernels/packed_rows.cuh"

namespace spriss::gpu {

// Takes some of a pass's rows, in order.
template <class Word>
using RowSink = std::function<void(std::span<const WordRow<Word>>)>;

// Takes the selected rows of each pass to the host, and checks them on arrival.
template <class Word>
class Survivors {
public:
    Survivors(const Device& device, std::uint64_t most_words) : download_(device, most_words) {}

    // Starts to download the rows. `checksum` was computed before they were selected and packed, so it checks
    // those steps as well as the copy.
    void start(const PackedRows& rows, std::uint64_t size, Counter checksum, RowSink<Word> sink) {
        download_.start(rows.words, size * rows.row_words(), rows.row_words());
        format_ = rows;
        owed_ = checksum;
        sink_ = std::move(sink);
    }

    // After this the GPU's copy may be overwritten.
    void take() {
        constexpr std::size_t kRowsAtOnce = 256;
        std::optional<Word> last;
        std::vector<WordRow<Word>> rows;
        for (auto words = download_.next(); !words.empty(); words = download_.next()) {
            for (std::size_t i = 0; i < words.size(); i += format_.row_words()) {
                const WordRow<Word> row = format_.unpack<Word>(&words[i]);
                const Word kmer = row.kmer;
                if (last && *last >= kmer) throw_miscount("cuda", "the selected rows are out of order");
                last = kmer;
                owed_ -= row_checksum(kmer, row.count);
                rows.push_back(row);
                if (rows.size() < kRowsAtOnce) continue;
                sink_(rows);
                rows.clear();
            }
        }
        if (owed_ != 0) throw_miscount("cuda", "the selected rows fail their checksum");
        if (!rows.empty()) sink_(rows);
    }

private:
    Download<std::uint32_t> download_;
    PackedRows format_{};
    Counter owed_ = 0;
    RowSink<Word> sink_;
};

}  // namespace spriss::gpu
