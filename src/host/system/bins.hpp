// Records scattered into bins that may spill to disk.
#pragma once

#include <algorithm>
#include <bit>
#include <iterator>
#include <mutex>
#include <vector>

#include "host/system/page_store.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// A writer keeps a page open for each bin, so this bounds its memory.
constexpr unsigned kMaxBinBits = 8;

// Enough bins that each holds about `per_bin` of `total`.
inline unsigned bin_bits_for(std::uint64_t total, std::uint64_t per_bin) {
    return std::min(kMaxBinBits, static_cast<unsigned>(std::bit_width(total / per_bin)));
}

struct Bin {
    Blob records;
    unsigned shared_bits = 0;  // leading key bits that all of its records have in common
};

template <class Record>
class Bins {
public:
    static constexpr std::size_t kPerPage = kPageBytes / sizeof(Record);

    // For one thread. Records reach the bins when a page fills, and at `flush`.
    class Writer {
    public:
        explicit Writer(Bins& bins) : bins_(bins), cursors_(bins.bins_.size()) {}

        void add(std::size_t bin, const Record& record) {
            Cursor& cursor = cursors_[bin];
            if (cursor.next == cursor.end) [[unlikely]] {
                turn_page(bin);
            }
            // The hardware does not follow hundreds of write streams.
            __builtin_prefetch(cursor.next + 128 / sizeof(Record), 1);
            *cursor.next++ = record;
        }

        void flush() {
            for (std::size_t bin = 0; bin < cursors_.size(); ++bin) seal(bin);
        }

    private:
        struct Cursor {
            Record* next = nullptr;
            Record* end = nullptr;
        };

        void seal(std::size_t bin) {
            const Cursor cursor = std::exchange(cursors_[bin], {});
            if (cursor.end == nullptr) return;
            Record* first = cursor.end - kPerPage;
            const auto size = static_cast<std::size_t>(cursor.next - first) * sizeof(Record);
            const Page page = bins_.store_.seal(reinterpret_cast<char*>(first), size);
            const std::scoped_lock lock(bins_.mutexes_[bin]);
            bins_.bins_[bin].records.adopt(page);
        }

        [[gnu::noinline]] void turn_page(std::size_t bin) {
            seal(bin);
            auto* first = reinterpret_cast<Record*>(bins_.store_.open());
            cursors_[bin] = {first, first + kPerPage};
        }

        Bins& bins_;
        std::vector<Cursor> cursors_;
    };

    Bins(PageStore& store, unsigned bits, unsigned shared_bits = 0)
        : store_(store), mutexes_(std::size_t{1} << bits) {
        for (std::size_t bin = 0; bin < mutexes_.size(); ++bin) {
            bins_.push_back({Blob(store), shared_bits + bits});
        }
    }

    // The bins that are not empty, in order, split by further key bits until each has at most `max_records`
    // or its key is used up. `digit(record, skip, width)` is the `width` key bits after the first `skip`.
    template <class Digit>
    std::vector<Bin> take(Workspace& workspace, std::size_t max_records, unsigned key_bits, Digit digit) {
        std::vector<std::vector<Bin>> parts(bins_.size());
        workspace.workers.for_each(bins_.size(), [&](std::size_t index) {
            workspace.check_cancelled();
            split(std::move(bins_[index]), max_records, key_bits, digit, parts[index]);
        });
        std::vector<Bin> all;
        for (std::vector<Bin>& part : parts) std::ranges::move(part, std::back_inserter(all));
        return all;
    }

    // Visits the records a page at a time.
    template <class Visit>
    static void scan(const Blob& records, const Visit& visit) {
        std::vector<Record> buffer(kPerPage);
        for (const Page& page : records.pages()) {
            records.read(page, buffer.data());
            visit(std::span<const Record>(buffer.data(), page.size / sizeof(Record)));
        }
    }

private:
    template <class Digit>
    void split(Bin bin, std::size_t max_records, unsigned key_bits, Digit digit, std::vector<Bin>& out) {
        const std::uint64_t size = bin.records.size() / sizeof(Record);
        if (size == 0) return;
        if (size <= max_records || bin.shared_bits >= key_bits) {
            out.push_back(std::move(bin));
            return;
        }
        const unsigned width = std::min(bin_bits_for(16 * size, max_records), key_bits - bin.shared_bits);
        Bins children(store_, width, bin.shared_bits);
        Writer writer(children);
        scan(bin.records, [&](std::span<const Record> records) {
            for (const Record& record : records) writer.add(digit(record, bin.shared_bits, width), record);
        });
        writer.flush();
        bin.records.clear();
        for (Bin& child : children.bins_) split(std::move(child), max_records, key_bits, digit, out);
    }

    PageStore& store_;
    std::vector<std::mutex> mutexes_;
    std::vector<Bin> bins_;
};

}  // namespace spriss
