// Super-k-mers that do not fit on the GPU wait on the host, in bins by minimizer. Each is downloaded once and
// uploaded once, so the work stays linear. The GPU sorts them by bin, so the host only copies contiguous
// ranges.
#pragma once

#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>

#include "host/kmers/super_kmer_bins.hpp"
#include "kernels/download.cuh"
#include "kernels/super_kmers.cuh"
#include "kernels/upload.cuh"

namespace spriss::gpu {

// Copies the super-k-mers in the order of their items, and finds where each bin ends.
template <class Word>
SPRISS_KERNEL arrange_by_bin(SuperKmersView<Word> from, std::uint32_t size, unsigned bin_bits,
                             SuperKmer<Word>* to, std::uint32_t* ends, CutTotals* totals) {
    const std::uint64_t* items = from.order.items;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        to[i] = from.records[SortItems::index(items[i])];
        if (i > 0 && items[i - 1] >> (64 - bin_bits) > items[i] >> (64 - bin_bits))
            atomicAdd(&totals->misplaced, Counter{1});
    }
    for (std::uint64_t bin = grid_index(); bin >> bin_bits == 0; bin += grid_stride()) {
        const std::uint64_t last_item = bin << (64 - bin_bits) | ~std::uint64_t{0} >> bin_bits;
        ends[bin] = static_cast<std::uint32_t>(
            thrust::upper_bound(thrust::seq, items, items + size, last_item) - items);
    }
}

// Moves super-k-mers from the GPU into the host's bins.
template <class Word>
class BinFiller {
public:
    using Record = SuperKmer<Word>;

    // `bits` is 1 to kMaxBinBits.
    BinFiller(Pipeline& pipeline, SuperKmers<Word>& source, unsigned bits)
        : pipeline_(pipeline),
          source_(source),
          bits_(bits),
          arranged_(pipeline.device, source.capacity()),
          ends_(pipeline.device, std::size_t{1} << bits),
          records_download_(pipeline.device, source.capacity()),
          ends_download_(pipeline.device, ends_.size()),
          bins_(pipeline.device.workspace.pages, bits),
          writer_(bins_) {
        source.reserve_for_sort(source.capacity());
    }

    // Starts to download the source's super-k-mers, and empties it, so that more reads can be cut into it
    // meanwhile.
    void start() {
        take_pending();
        const auto size = static_cast<std::uint32_t>(source_.size());
        if (size == 0) return;
        source_.sort(bits_);
        pipeline_.stream.launch(arrange_by_bin<Word>, size, source_.view(), size, bits_, arranged_.data(),
                                ends_.data(), source_.totals_on_device());
        ends_download_.start(ends_.data(), ends_.size());
        records_download_.start(arranged_.data(), size);
        source_.clear();
    }

    // Waits for the download that `start` began, and adds its super-k-mers to the bins.
    void take_pending() {
        std::span<const Record> piece;
        std::uint32_t done = 0;
        std::size_t bin = 0;
        for (const std::uint32_t end : ends_download_.rest()) {
            while (done < end) {
                if (piece.empty()) piece = records_download_.next();
                if (piece.empty()) throw_miscount("cuda", "a bin ends past the last super-k-mer");
                const auto size = static_cast<std::uint32_t>(std::min<std::size_t>(piece.size(), end - done));
                writer_.add_all(bin, piece.first(size));
                piece = piece.subspan(size);
                done += size;
            }
            ++bin;
        }
    }

    // Each bin has at most `max_size` super-k-mers, unless all of them have one label.
    std::vector<Bin<Record>> finish(std::uint64_t max_size) {
        start();
        take_pending();
        writer_.flush();
        return take_by_label(bins_, bits_, max_size, pipeline_.device.workspace);
    }

private:
    Pipeline& pipeline_;
    SuperKmers<Word>& source_;
    unsigned bits_;
    DeviceBuffer<Record> arranged_;
    DeviceBuffer<std::uint32_t> ends_;
    Download<Record> records_download_;
    Download<std::uint32_t> ends_download_;
    Bins<Record> bins_;
    typename Bins<Record>::Writer writer_;
};

// Sends the host's bins back to the GPU. A load is what the GPU takes at one time: some whole bins, or a part
// of one bin that is too large.
template <class Word>
class BinSender {
public:
    using Record = SuperKmer<Word>;

    BinSender(const Device& device, std::vector<Bin<Record>> bins, SuperKmers<Word>& target)
        : bins_(std::move(bins)), target_(target), upload_(device, target.capacity()) {}

    // Overwrites the target's records, which no queued kernel may be using. A second call does nothing until
    // they have been handed over.
    void send_next() {
        if (!sizes_.empty()) return;
        upload_.start(target_.view().records);
        for (std::uint64_t room = target_.capacity(); whole_ && bin_ < bins_.size();) {
            const std::uint64_t size = bins_[bin_].size;
            if (size > room && !sizes_.empty()) break;
            whole_ = size <= room;
            sizes_.push_back(send_from_bin(room));
            room -= sizes_.back();
        }
    }

    // Gives the target the next load, which is sent now if it has not been. Returns whether its bins are
    // whole.
    bool hand_over() {
        send_next();
        upload_.finish();
        target_.adopt(sizes_);
        sizes_.clear();
        return std::exchange(whole_, true);
    }

private:
    // Returns how many it sent.
    std::uint32_t send_from_bin(std::uint64_t most) {
        Bin<Record>& bin = bins_[bin_];
        std::uint64_t sent = 0;
        while (sent < most && has_more(bin)) {
            if (unsent_.empty())
                unsent_ = {page_.data(), bin.read(bin.pages.pages()[pages_read_++], page_.data())};
            const std::size_t size = std::min<std::size_t>(unsent_.size(), most - sent);
            upload_.add(unsent_.first(size));
            unsent_ = unsent_.subspan(size);
            sent += size;
        }
        if (!has_more(bin)) {
            bin.pages.clear();
            pages_read_ = 0;
            ++bin_;
        }
        return static_cast<std::uint32_t>(sent);
    }

    [[nodiscard]] bool has_more(const Bin<Record>& bin) const {
        return !unsent_.empty() || pages_read_ < bin.pages.pages().size();
    }

    std::vector<Bin<Record>> bins_;
    SuperKmers<Word>& target_;
    Upload<Record> upload_;
    std::vector<std::uint32_t> sizes_;  // of the bins in the load
    bool whole_ = true;
    std::size_t bin_ = 0;
    std::size_t pages_read_ = 0;
    std::vector<Record> page_ = std::vector<Record>(Bins<Record>::kPerPage);
    std::span<const Record> unsent_;  // of `page_`
};

}  // namespace spriss::gpu
