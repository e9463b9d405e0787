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

// Stores records in no more bytes than they take in memory, and mostly in fewer.
template <class Record>
class Packer {
public:
    virtual ~Packer() = default;

    // Writes them at `out`, and returns their end. They may lie at or after `out`, in the same page.
    virtual char* pack(std::span<const Record> records, char* out) const = 0;
    // Returns how many there were. It may read two records' size past the page.
    virtual std::size_t unpack(std::string_view page, Record* out) const = 0;
    [[nodiscard]] virtual std::size_t least_bytes() const = 0;
};

template <class Record>
struct Bin {
    // Visits the records a page at a time.
    template <class Visit>
    void scan(const Visit& visit) const {
        std::vector<Record> records(kPageBytes /
                                    (packer != nullptr ? packer->least_bytes() : sizeof(Record)));
        for (const Page& page : pages.pages())
            visit(std::span<const Record>(records.data(), read(page, records.data())));
    }

    // Gives the pages back.
    void move_to(Record* out) {
        for (const Page& page : pages.pages()) out += read(page, out);
        pages.clear();
    }

    std::size_t read(const Page& page, Record* out) const {
        if (packer == nullptr) {
            pages.read(page, out);
            return page.size / sizeof(Record);
        }
        std::array<char, kPageBytes + 2 * sizeof(Record)> packed{};
        pages.read(page, packed.data());
        return packer->unpack({packed.data(), page.size}, out);
    }

    Blob pages;
    const Packer<Record>* packer = nullptr;
    unsigned shared_bits = 0;  // leading key bits that all of its records have in common
    std::uint64_t size = 0;    // in records
};

template <class Record>
class Bins {
public:
    static constexpr std::size_t kPerPage = kPageBytes / sizeof(Record);

    // For one thread. Records reach the bins when a page fills, and at `flush`.
    class Writer {
    public:
        explicit Writer(Bins& bins) : bins_(bins), cursors_(bins.bins_.size()), pages_(bins.bins_.size()) {}

        void add(std::size_t bin, const Record& record) {
            Cursor& cursor = cursors_[bin];
            if (cursor.next == cursor.end) [[unlikely]] {
                make_room(bin);
            }
            put(cursor.next++, record);
        }

        // Like `add` for many records, but faster, because it claims several places before it writes any (see
        // scatter.hpp). It cannot call `scatter`, since a page must not be sealed while a claimed place in it
        // is still unwritten.
        template <class BinOf>
        void add_each(std::span<const Record> records, BinOf bin_of) {
            constexpr std::size_t kAtOnce = 8;
            Cursor* const cursors = cursors_.data();
            std::size_t done = 0;
            while (done + kAtOnce <= records.size()) {
                std::array<Record*, kAtOnce> places{};
                std::size_t claimed = 0;
                for (; claimed < kAtOnce; ++claimed) {
                    Cursor& cursor = cursors[bin_of(done + claimed)];
                    if (cursor.next == cursor.end) [[unlikely]]
                        break;
                    places[claimed] = cursor.next++;
                }
                for (std::size_t i = 0; i < claimed; ++i) put(places[i], records[done + i]);
                done += claimed;
                if (claimed < kAtOnce) make_room(bin_of(done));
            }
            for (; done < records.size(); ++done) add(bin_of(done), records[done]);
        }

        void add_all(std::size_t bin, std::span<const Record> records) {
            for (Cursor& cursor = cursors_[bin]; !records.empty();) {
                if (cursor.next == cursor.end) make_room(bin);
                const auto size =
                    std::min(records.size(), static_cast<std::size_t>(cursor.end - cursor.next));
                cursor.next = std::copy_n(records.data(), size, cursor.next);
                records = records.subspan(size);
            }
        }

        void flush() {
            for (std::size_t bin = 0; bin < cursors_.size(); ++bin) {
                if (cursors_[bin].end == nullptr) continue;
                settle(bin);
                seal(bin);
            }
        }

    private:
        struct Cursor {
            Record* next = nullptr;
            Record* end = nullptr;
        };
        // The front part of an open page, which `settle` has already packed. Newer records follow it
        // unpacked.
        struct Settled {
            std::size_t bytes = 0;
            std::size_t records = 0;

            [[nodiscard]] std::size_t slots() const { return divide_up(bytes, sizeof(Record)); }
        };

        static void put(Record* place, const Record& record) {
            // The hardware prefetcher cannot follow hundreds of write streams, so this prefetches for it.
            constexpr std::size_t kRecordsAhead = 128 / sizeof(Record);
            __builtin_prefetch(place + kRecordsAhead, 1);
            *place = record;
        }

        // Packs the last records where they lie, which frees the end of the page for more.
        void settle(std::size_t bin) {
            Cursor& cursor = cursors_[bin];
            Settled& page = pages_[bin];
            Record* const first = cursor.end - kPerPage;
            const std::span<const Record> added(first + page.slots(), cursor.next);
            const Packer<Record>* packer = bins_.packer_;
            char* const end = reinterpret_cast<char*>(first) + page.bytes;
            page.bytes += packer != nullptr ? static_cast<std::size_t>(packer->pack(added, end) - end)
                                            : added.size_bytes();
            page.records += added.size();
            cursor.next = first + page.slots();
        }

        void seal(std::size_t bin) {
            const Settled settled = std::exchange(pages_[bin], {});
            Record* const first = std::exchange(cursors_[bin], {}).end - kPerPage;
            const Page page = bins_.store_.seal(reinterpret_cast<char*>(first), settled.bytes);
            const std::scoped_lock lock(bins_.mutexes_[bin]);
            bins_.bins_[bin].pages.adopt(page);
            bins_.bins_[bin].size += settled.records;
        }

        [[gnu::noinline]] void make_room(std::size_t bin) {
            if (cursors_[bin].end != nullptr) {
                settle(bin);
                if (pages_[bin].slots() < kPerPage - kPerPage / 128) return;
                seal(bin);
            }
            auto* first = reinterpret_cast<Record*>(bins_.store_.open());
            cursors_[bin] = {first, first + kPerPage};
        }

        Bins& bins_;
        std::vector<Cursor> cursors_;
        std::vector<Settled> pages_;
    };

    // The packer, if there is one, must outlive the bins that are taken.
    Bins(PageStore& store, unsigned bits, const Packer<Record>* packer = nullptr, unsigned shared_bits = 0)
        : store_(store), packer_(packer), mutexes_(std::size_t{1} << bits) {
        for (std::size_t bin = 0; bin < mutexes_.size(); ++bin) {
            bins_.push_back({Blob(store), packer, shared_bits + bits});
        }
    }

    // The bins that are not empty, in order, split by further key bits until each has at most `max_records`
    // or its key is used up. `digit(record, skip, width)` is the `width` key bits after the first `skip`.
    template <class Digit>
    std::vector<Bin<Record>> take(Workspace& workspace, std::size_t max_records, unsigned key_bits,
                                  Digit digit) {
        std::vector<std::vector<Bin<Record>>> parts(bins_.size());
        workspace.workers.for_each(bins_.size(), [&](std::size_t index) {
            workspace.check_cancelled();
            split(std::move(bins_[index]), max_records, key_bits, digit, parts[index]);
        });
        std::vector<Bin<Record>> all;
        for (std::vector<Bin<Record>>& part : parts) std::ranges::move(part, std::back_inserter(all));
        return all;
    }

private:
    template <class Digit>
    void split(Bin<Record> bin, std::size_t max_records, unsigned key_bits, Digit digit,
               std::vector<Bin<Record>>& out) {
        if (bin.size == 0) return;
        if (bin.size <= max_records || bin.shared_bits >= key_bits) {
            out.push_back(std::move(bin));
            return;
        }
        // The bin is split into no more parts than needed, because each part wastes half a page on average.
        const unsigned width = std::min(bin_bits_for(2 * bin.size, max_records), key_bits - bin.shared_bits);
        Bins children(store_, width, packer_, bin.shared_bits);
        Writer writer(children);
        bin.scan([&](std::span<const Record> records) {
            writer.add_each(records,
                            [&](std::size_t i) { return digit(records[i], bin.shared_bits, width); });
        });
        writer.flush();
        bin.pages.clear();
        for (Bin<Record>& child : children.bins_) split(std::move(child), max_records, key_bits, digit, out);
    }

    PageStore& store_;
    const Packer<Record>* packer_;
    std::vector<std::mutex> mutexes_;
    std::vector<Bin<Record>> bins_;
};

}  // namespace spriss
