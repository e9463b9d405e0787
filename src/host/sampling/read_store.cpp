#include "host/sampling/read_store.hpp"

namespace spriss {

void copy_read(PackedBatch& from, std::size_t cell, const NumberedBatch::Entry& entry, PackedBatch& to) {
    constexpr std::size_t kStep = 16;  // whole steps overrun into the slack, and need no call to memcpy
    const std::size_t place = to.extend(entry.cells);
    for (std::size_t done = 0; done < entry.cells; done += kStep) {
        std::memcpy(to.base_bytes(place + done), from.base_bytes(cell + done), 2 * kStep);
        std::memcpy(to.start_bytes(place + done), from.start_bytes(cell + done), kStep);
    }
    to.kmers += entry.kmers;
}

void ReadStore::Stored::load(NumberedBatch& into) const {
    into.batch.clear();
    into.batch.extend(starts.size());
    into.batch.kmers = kmers;
    bases.read(into.batch.base_bytes(0));
    starts.read(into.batch.start_bytes(0));
    into.entries.resize(entries.size() / sizeof(NumberedBatch::Entry));
    entries.read(into.entries.data());
}

ReadStore::Open& ReadStore::room(double floor) {
    Open& open = open_.local();
    if (open.reads.batch.cells() >= kFullCells) flush(open);
    if (open.reads.batch.cells() == 0) open.floor = floor;
    return open;
}

void ReadStore::flush(Open& open) {
    put(open.reads.batch, open.reads.entries, open.floor);
    open.reads.batch.clear();
    open.reads.entries.clear();
}

void ReadStore::put(const PackedBatch& batch, std::span<const NumberedBatch::Entry> entries, double floor) {
    if (batch.cells() == 0) return;
    PageStore& pages = workspace_.pages;
    Stored stored{Blob(pages), Blob(pages), Blob(pages), batch.kmers, floor};
    stored.bases.append(batch.bases(), 2 * batch.cells(), memory_limit_);
    stored.starts.append(batch.starts(), batch.cells(), memory_limit_);
    stored.entries.append(entries.data(), entries.size_bytes(), memory_limit_);
    bytes_ += stored.bases.size() + stored.starts.size() + stored.entries.size();
    const std::scoped_lock lock(mutex_);
    stored_.push_back(std::move(stored));
}

bool ReadStore::visit_next(const Visitor& visitor) {
    std::unique_lock lock(mutex_);
    if (visited_ >= stored_.size()) return false;
    const Stored& stored = stored_[visited_++];
    lock.unlock();
    NumberedBatch& reads = open_.local().spare;
    stored.load(reads);
    visitor(reads.batch);
    return true;
}

void ReadStore::add_all(const ReadBlock& block) {
    add(block.reads, [&](std::size_t index) { return block.first_unit + index; }, 0);
}

void ReadStore::prune(double stale, double floor, const std::function<bool(std::uint64_t)>& keep) {
    while (true) {
        std::unique_lock lock(mutex_);
        if (stored_.empty() || stored_.front().floor >= stale) return;
        const Stored oldest = std::move(stored_.front());
        stored_.pop_front();
        lock.unlock();

        NumberedBatch& old = open_.local().spare;
        oldest.load(old);
        std::size_t cell = 0;
        for (const NumberedBatch::Entry& entry : old.entries) {
            if (keep(entry.unit)) {
                NumberedBatch& reads = room(floor).reads;
                copy_read(old.batch, cell, entry, reads.batch);
                reads.entries.push_back(entry);
            }
            cell += entry.cells;
        }
    }
}

void ReadStore::seal() {
    open_.finish(workspace_.workers, [&](Open& open) { flush(open); });
}

std::uint64_t ReadStore::expected_kmers() const {
    std::uint64_t kmers = 0;
    for (const Stored& stored : stored_) kmers += stored.kmers;
    return kmers;
}

void ReadStore::visit(bool release, const std::function<void(NumberedBatch&)>& visitor) {
    release = release && !lasting_;
    PerWorker<NumberedBatch> loaded(workspace_.workers);
    workspace_.workers.for_each(stored_.size(), [&](std::size_t index) {
        workspace_.report(stage_, index, stored_.size());
        Stored& stored = stored_[index];
        NumberedBatch& reads = loaded.local();
        stored.load(reads);
        if (release) {
            for (Blob* blob : {&stored.bases, &stored.starts, &stored.entries}) blob->clear();
        }
        visitor(reads);
    });
    if (release) stored_.clear();
}

void ReadStore::for_each(const Visitor& visitor) {
    visit(false, [&](NumberedBatch& reads) { visitor(reads.batch); });
}

void ReadStore::drain(const Visitor& visitor) {
    visit(true, [&](NumberedBatch& reads) { visitor(reads.batch); });
}

}  // namespace spriss
