#include "host/skim/window_pass.hpp"

namespace spriss {
namespace {

// Opens each file when its first window comes, and asks early for the windows after, since a disk or a
// network serves many requests in little more than the time of one.
class Approach {
public:
    explicit Approach(const WindowPass& pass) : pass_(pass) {}

    std::shared_ptr<const InputReader> file_of(std::uint64_t window, std::size_t file) {
        constexpr std::uint64_t kAhead = 64;
        if (!reader_ || &reader_->input() != &pass_.inputs[file]) {
            reader_ = std::make_shared<InputReader>(pass_.inputs[file], nullptr);
            reader_->will_jump();
        }
        const FileLayout& layout = pass_.layouts[file];
        for (; asked_ < std::min(window + kAhead, pass_.places.size()); ++asked_) {
            const WindowPlace place = pass_.places[asked_];
            if (place.file != file) break;
            const std::uint64_t from =
                place.begin - std::min(place.begin, static_cast<std::uint64_t>(2 * layout.lead()));
            reader_->will_read(from, place.end - from + static_cast<std::uint64_t>(2 * layout.overhang()));
        }
        return reader_;
    }

private:
    const WindowPass& pass_;
    std::shared_ptr<const InputReader> reader_;
    std::uint64_t asked_ = 0;
};

struct WindowSlot {
    std::uint64_t number = 0;
    WindowPlace place{};
    std::shared_ptr<const InputReader> file;
    Window window;
    WindowSightings sightings;
    std::exception_ptr refusal;
};

}  // namespace

WindowTotals WindowPass::run(const ScanSettings& settings, const SightingsConsumer& sighted,
                             const BlockConsumer& consume) const {
    WindowTotals totals;
    totals.pool.units.resize(inputs.size());
    std::vector<WindowSlot> slots(2 * workspace.workers.count() - 1);
    Approach approach(*this);
    std::uint64_t next = 0;
    const auto claim = [&](std::size_t index) {
        if (next == places.size()) return false;
        WindowSlot& slot = slots[index];
        slot.number = next++;
        slot.place = places[slot.number];
        slot.file = approach.file_of(slot.number, slot.place.file);
        return true;
    };
    const auto read = [&](std::size_t index) {
        WindowSlot& slot = slots[index];
        // If a long record made the slot's buffers large, free them.
        if (slot.window.text().text().size() > kMiB) {
            slot.window = {};
            slot.sightings = {};
        }
        try {
            slot.window.read(*slot.file, layouts[slot.place.file], slot.place.begin, slot.place.end,
                             settings.parse);
            if (sighted) slot.sightings.look(slot.window.block, slot.number, settings.parse.k, seed);
        } catch (const CannotSkim&) {
            slot.refusal = std::current_exception();
        }
    };
    const auto account = [&](std::size_t index) {
        WindowSlot& slot = slots[index];
        bytes_read += slot.window.text().bytes_read();
        if (slot.refusal) std::rethrow_exception(slot.refusal);
        ReadBlock& block = slot.window.block;
        std::uint64_t& units = totals.pool.units[slot.place.file];
        block.first_unit = std::uint64_t{slot.place.file} << kRecordBits | units;
        units += block.statistics.reads;
        totals.pool.dataset += block.statistics;
        totals.reads.push_back(static_cast<std::uint32_t>(block.statistics.reads));
        totals.kmers.push_back(static_cast<std::uint32_t>(block.statistics.kmers));
        if (sighted) sighted(slot.sightings);
        workspace.report(settings.stage, slot.number, places.size());
    };
    const auto hand_over = [&](std::size_t index) {
        if (const ReadBlock& block = slots[index].window.block; !block.reads.empty()) consume(block, {});
    };
    workspace.workers.pipeline(slots.size(), claim,
                               {{false, read}, {true, account}, {settings.in_order, hand_over}});
    for (const Input& input : inputs) input.check_unchanged();
    return totals;
}

}  // namespace spriss
