#include "host/reads/scan.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

#include <fmt/format.h>

#include "host/reads/pair_reader.hpp"
#include "host/reads/pair_signs.hpp"
#include "host/reads/record_stream.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// A source is one file, or the two files of a pair. Several are read at once, each through its own pipeline.
class Scanner {
public:
    Scanner(std::span<const Input> inputs, const ScanSettings& settings, Workspace& workspace,
            const BlockConsumer& consume)
        : inputs_(inputs),
          settings_(settings),
          workspace_(workspace),
          consume_(consume),
          files_per_source_(settings.paired && inputs.size() > 1 ? 2 : 1) {
        const std::size_t sources = inputs.size() / files_per_source_;
        const std::size_t threads = workspace.workers.count();
        const std::size_t most_lanes = settings.in_order ? 1 : std::max<std::size_t>(sources, 1);
        lanes_ = std::min(most_lanes, threads);
        leave_room_for_windows();
        settings_.parse.admit_header = header_gate(workspace.budget, most_lanes, files_per_source_);
        // A lane reads one source at a time. It gets more than an even share of pipeline slots, because it
        // may be the last one still running and must then keep the threads busy.
        slots_ = std::min(2 * threads, divide_up(3 * threads, lanes_));
        open_ = {.chunk_bytes = settings.parse.chunk_bytes,
                 .max_window = window(),
                 .threads = static_cast<unsigned>(threads / lanes_),
                 .parallel_chunks = threads > 1 ? slots_ : 0,
                 .inflates_in_order = threads <= 2,
                 .eager = settings.paired,
                 .scratch = workspace.budget.scratch / files_per_source_};
        totals_.units.resize(sources);
        if (settings.writes_reads && !settings.paired) pair_signs_.resize(sources);
        if (std::ranges::all_of(inputs, [](const Input& input) { return input.size().has_value(); })) {
            for (const Input& input : inputs) total_bytes_ += input.size().value_or(0);
        }
    }

    ScanTotals run() {
        std::atomic<std::size_t> next = 0;
        workspace_.workers.for_each(lanes_, [&](std::size_t /*lane*/) {
            guarded([&] {
                for (std::size_t index = next++; index < totals_.units.size(); index = next++)
                    read_source(index);
            });
        });
        if (failure_) std::rethrow_exception(failure_);
        if (!pair_signs_.empty()) PairSigns::warn(pair_signs_, inputs_, totals_.units);
        totals_.dataset = progress_.so_far;
        totals_.bytes = bytes_read_;
        return totals_;
    }

private:
    struct Source {
        std::size_t index = 0;
        std::vector<std::unique_ptr<InputReader>> readers;
        std::uint64_t kmers = 0;
        std::uint64_t bytes_read = 0;
        double projected_kmers = 0;
    };

    [[nodiscard]] std::uint64_t window() const {
        return workspace_.budget.window(lanes_ * files_per_source_);
    }

    // The decompressors' windows share the threads' scratch memory. If an input needs a larger window than
    // its share, fewer sources are read at once.
    void leave_room_for_windows() {
        for (const Input& input : inputs_) {
            while (lanes_ > 1 && input.size() && !opens_with_window(input, window())) lanes_ = lanes_ * 2 / 3;
        }
    }

    // The first failure is kept, and makes every other thread give up, even one that waits on a pipe.
    template <class Body>
    void guarded(Body body) {
        try {
            if (!failed_) body();
        } catch (...) {
            if (!failed_.exchange(true)) failure_ = std::current_exception();
        }
    }

    void read_source(std::size_t index) {
        const std::span<const Input> inputs = inputs_.subspan(index * files_per_source_, files_per_source_);
        Source source{.index = index, .readers = {}};
        for (const Input& input : inputs) {
            source.readers.push_back(std::make_unique<InputReader>(input, [this] {
                if (failed_) throw Cancelled();
                workspace_.check_cancelled();
            }));
        }
        const std::uint64_t first_unit = std::uint64_t{index} << kRecordBits;
        const bool fastq =
            settings_.paired ? read_pairs(source, first_unit) : read_records(source, first_unit);
        if (failed_) throw Cancelled();
        if (!pair_signs_.empty()) pair_signs_[index].conclude();
        for (const Input& input : inputs) input.check_unchanged();
        const std::scoped_lock lock(mutex_);
        totals_.all_fastq = totals_.all_fastq && (fastq || totals_.units[index] == 0);
    }

    bool read_records(Source& source, std::uint64_t first_unit) {
        RecordStream stream(*source.readers[0], open_, settings_.parse, first_unit);
        std::vector<ParsedChunk> items(slots_);
        std::vector<ScanProgress> progress(slots_);
        const auto stitch = [&](std::size_t slot) {
            stream.stitch(items[slot]);
            if (!pair_signs_.empty()) {
                pair_signs_[source.index].see(items[slot].seam);
                pair_signs_[source.index].see(items[slot].body);
            }
            Statistics added = items[slot].seam.statistics;
            progress[slot] = account(source, added += items[slot].body.statistics);
        };
        const auto consume = [&](std::size_t slot) {
            for (const ReadBlock* block : {&items[slot].seam, &items[slot].body}) {
                if (!block->reads.empty()) consume_(*block, progress[slot]);
            }
        };
        std::vector<Workers::Stage> stages{{false, [&](std::size_t slot) { stream.parse(items[slot]); }},
                                           {true, stitch}};
        const auto sift = [&](std::size_t slot) {
            settings_.sift(items[slot].seam);
            settings_.sift(items[slot].body);
        };
        if (settings_.sift) stages.push_back({false, sift});
        stages.push_back({settings_.in_order, consume});
        pipeline([&](std::size_t slot) { return stream.claim(items[slot]); }, stages);
        return stream.has_qualities();
    }

    bool read_pairs(Source& source, std::uint64_t first_unit) {
        PairReader pairs(source.readers, open_, settings_.parse, first_unit);
        std::vector<PairReader::Item> items(slots_);
        std::vector<ScanProgress> progress(slots_);
        const auto check = [&](std::size_t slot) {
            pairs.check(items[slot]);
            progress[slot] = account(source, items[slot].block.statistics);
        };
        const auto consume = [&](std::size_t slot) {
            if (!items[slot].block.reads.empty()) consume_(items[slot].block, progress[slot]);
        };
        std::vector<Workers::Stage> stages{{false, [&](std::size_t slot) { pairs.parse(items[slot]); }},
                                           {true, [&](std::size_t slot) { pairs.pair_up(items[slot]); }},
                                           {false, [&](std::size_t slot) { pairs.join(items[slot]); }},
                                           {true, check}};
        if (settings_.sift)
            stages.push_back({false, [&](std::size_t slot) { settings_.sift(items[slot].block); }});
        stages.push_back({settings_.in_order, consume});
        pipeline([&](std::size_t slot) { return pairs.claim(items[slot]); }, stages);
        return pairs.all_fastq();
    }

    void pipeline(const std::function<bool(std::size_t)>& produce, std::vector<Workers::Stage> stages) {
        for (Workers::Stage& stage : stages) {
            stage.run = [this, run = stage.run](std::size_t slot) { guarded([&] { run(slot); }); };
        }
        const auto guarded_produce = [&](std::size_t slot) {
            bool filled = false;
            guarded([&] { filled = produce(slot); });
            return filled;
        };
        workspace_.workers.pipeline(slots_, guarded_produce, stages);
    }

    ScanProgress account(Source& source, const Statistics& added) {
        std::uint64_t position = 0;
        std::uint64_t size = 0;
        for (const auto& reader : source.readers) {
            position += reader->position();
            size += reader->size().value_or(0);
        }
        source.kmers += added.kmers;
        const double growth = std::max(1.0, static_cast<double>(size) / static_cast<double>(position + 1));
        const double projected = static_cast<double>(source.kmers) * growth;

        const std::scoped_lock lock(mutex_);
        totals_.units[source.index] += added.reads;
        if (totals_.units[source.index] >> kRecordBits != 0) {
            throw Error(fmt::format("{}: it has more than 2^{} reads. Split it", source.readers[0]->name(),
                                    kRecordBits));
        }
        progress_.so_far += added;
        progress_.projected_kmers += projected - std::exchange(source.projected_kmers, projected);
        bytes_read_ += position - std::exchange(source.bytes_read, position);
        if (total_bytes_ != 0)
            progress_.share_read = static_cast<double>(bytes_read_) / static_cast<double>(total_bytes_);
        workspace_.report(settings_.stage, total_bytes_ != 0 ? bytes_read_ : progress_.so_far.reads,
                          total_bytes_);
        return progress_;
    }

    std::span<const Input> inputs_;
    ScanSettings settings_;
    Workspace& workspace_;
    const BlockConsumer& consume_;
    std::size_t files_per_source_;
    std::size_t lanes_ = 1;
    std::size_t slots_ = 1;
    OpenSettings open_;
    std::uint64_t total_bytes_ = 0;

    std::atomic<bool> failed_ = false;
    std::exception_ptr failure_;
    std::mutex mutex_;
    std::uint64_t bytes_read_ = 0;
    ScanProgress progress_;
    ScanTotals totals_;
    std::vector<PairSigns> pair_signs_;
};

}  // namespace

ScanTotals scan(std::span<const Input> inputs, const ScanSettings& settings, Workspace& workspace,
                const BlockConsumer& consume) {
    return Scanner(inputs, settings, workspace, consume).run();
}

HeaderGate header_gate(const Budget& budget, std::size_t lanes, std::size_t files_in_lane) {
    return [=](std::uint64_t bytes) {
        const Budget::Test holds = [&](const Budget& shares) {
            return bytes * files_in_lane * std::min<std::size_t>(lanes, shares.threads) <=
                   shares.all_scratch();
        };
        if (!holds(budget)) throw InputFault(budget.refusal("holding its header", holds));
    };
}

// Sequence and quality are each held in the parser, in a block and on their way out, with room to grow.
std::size_t whole_record_limit(const Budget& budget) { return budget.scratch / 16; }

}  // namespace spriss
