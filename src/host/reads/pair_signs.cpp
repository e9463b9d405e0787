#include "host/reads/pair_signs.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"

namespace spriss {

void PairSigns::see(const ReadBlock& block) {
    constexpr std::size_t kMostRecords = 200;
    constexpr std::size_t kMostNameBytes = 256;
    for (const RecordText& text : block.texts) {
        if (records_.size() == kMostRecords) return;
        records_.push_back({std::string(read_name(text.header).substr(0, kMostNameBytes)),
                            text.mate != 0 ? text.mate : marked_mate(text.header), text.mate != 0});
    }
}

void PairSigns::conclude() {
    interleaved_ = is_interleaved();
    flagged_ = has_both_flags();
    if (!records_.empty()) records_ = std::vector{records_[0]};
}

bool PairSigns::has_both_flags() const {
    const auto has = [&](unsigned mate) {
        return std::ranges::any_of(records_,
                                   [&](const Record& one) { return one.flagged && one.mate == mate; });
    };
    return has(1) && has(2);
}

// Trimming can leave a few reads without their mates, so most of them are enough.
bool PairSigns::is_interleaved() const {
    std::size_t pairs = 0;
    bool certain = false;
    for (std::size_t i = 0; i + 1 < records_.size(); ++i) {
        const Record& first = records_[i];
        const Record& second = records_[i + 1];
        const std::optional<MateMarks> match = match_mates(first.name, second.name);
        const bool name_goes_on = (i + 2 < records_.size() && records_[i + 2].name == first.name) ||
                                  (i > 0 && records_[i - 1].name == second.name);
        if (!match || name_goes_on || (first.mate != 0 && first.mate == second.mate)) continue;
        // Reads that are numbered SRR1.1.1, SRR1.1.2 and so on would pass for mates two by two.
        if (i + 2 < records_.size() && match_mates(second.name, records_[i + 2].name)) continue;
        certain = certain || first.mate + second.mate == 3;
        ++pairs;
        ++i;
    }
    return (certain || pairs >= 3) && 5 * pairs >= 2 * records_.size();
}

bool PairSigns::begins_with_mate_of(const PairSigns& other, bool named_as_mates) const {
    if (records_.empty() || other.records_.empty()) return false;
    const Record& first = records_[0];
    const Record& second = other.records_[0];
    const std::optional<MateMarks> match = match_mates(first.name, second.name);
    if (!match || (first.mate != 0 && first.mate == second.mate)) return false;
    return named_as_mates || first.mate + second.mate == 3 || match->kind == MateMarks::Kind::certain;
}

void PairSigns::warn(std::span<const PairSigns> signs, std::span<const Input> inputs,
                     std::span<const std::uint64_t> units) {
    constexpr const char* kRemedy =
        "but each read is taken by itself, so the output may lack its mate. Give --paired";
    for (std::size_t i = 0; i < signs.size(); ++i) {
        if (signs[i].interleaved_) return inputs[i].warn(fmt::format("its reads look paired, {}.", kRemedy));
        if (signs[i].flagged_) {
            return inputs[i].warn(
                fmt::format("its flags say that its reads are paired, {}, after samtools collate.", kRemedy));
        }
    }
    std::vector<std::string> names(inputs.size());
    std::ranges::transform(inputs, names.begin(), &Input::name);
    std::vector<std::size_t> order = given_order(names.size());
    if (const std::optional<MateOrder> named = other_order_of_mates(names); named && named->is_clearer)
        order = named->indices;
    for (std::size_t place = 0; place + 1 < order.size(); ++place) {
        const std::size_t one = order[place];
        const std::size_t other = order[place + 1];
        if ((units.empty() || units[one] == units[other]) &&
            signs[one].begins_with_mate_of(signs[other], are_mate_files(names[one], names[other])))
            return inputs[one].warn(
                fmt::format("{} seems to hold the mates of its reads, {}.", names[other], kRemedy));
    }
}

void PairSigns::warn_by_starts(std::span<const Input> inputs, const ParseSettings& parse,
                               std::uint64_t max_window) {
    std::vector<PairSigns> signs(inputs.size());
    for (std::size_t i = 0; i < inputs.size(); ++i) {
        read_start(inputs[i], nullptr, max_window, parse,
                   [&](const ReadBlock& block) { signs[i].see(block); });
        signs[i].conclude();
    }
    warn(signs, inputs, {});
}

}  // namespace spriss
