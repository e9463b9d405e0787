#include "host/results/provenance.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/sampling/plan.hpp"
#include "host/system/warnings.hpp"

namespace spriss {
namespace {

// Release 0.2.0 saved some facts only as sentences among the notes. These texts can therefore never change.
constexpr std::string_view kEstimatesNote = "Some counts are estimates, from a sampled result.";
constexpr std::string_view kCappedNote = "Of its source: its counts seem to stop at ";
constexpr std::string_view kCutNote = "Of its source: k-mers that occur more than ";

const std::string* find_note(const Summary& summary, std::string_view start) {
    const auto note =
        std::ranges::find_if(summary.notes, [&](const std::string& one) { return one.starts_with(start); });
    return note == summary.notes.end() ? nullptr : &*note;
}

// The number that follows the start of a note, or 0 if there is no such note.
std::uint64_t number_in_note(const Summary& summary, std::string_view start) {
    std::uint64_t number = 0;
    if (const std::string* note = find_note(summary, start))
        std::from_chars(note->data() + start.size(), note->data() + note->size(), number);
    return number;
}

// The lower of two limits, where 0 is no limit.
std::uint64_t tighter(std::uint64_t one, std::uint64_t other) {
    return one == 0 || other == 0 ? std::max(one, other) : std::min(one, other);
}

}  // namespace

void Gaps::add(const Gaps& more) {
    min_count = std::max(min_count, more.min_count);
    max_count = tighter(max_count, more.max_count);
    top = tighter(top, more.top);
    distinct = std::max(distinct, more.distinct);
    low_complexity = low_complexity || more.low_complexity;
    capped_at = tighter(capped_at, more.capped_at);
    only = only || more.only;
}

Provenance implied_provenance(const Summary& summary) {
    const bool is_empty_dataset =
        summary.combined.empty() && summary.reported == 0 &&
        (summary.min_count == 1 || summary.dataset.reads > 0 || find_note(summary, kEmptyNote) != nullptr);
    Provenance provenance{
        .mode = find_note(summary, kEstimatesNote) != nullptr ? Mode::sampled : summary.mode,
        .has_frequencies = summary.dataset.kmers > 0 || is_empty_dataset,
        .gaps = {summary.min_count, summary.max_count, summary.top, summary.distinct,
                 summary.drop_low_complexity, 0, summary.only},
        // A combination kept a dataset's size only if all of its inputs were whole.
        .inputs_unrecorded = !summary.combined.empty() && summary.dataset.kmers == 0};
    provenance.gaps.add(
        {.max_count = number_in_note(summary, kCutNote), .capped_at = number_in_note(summary, kCappedNote)});
    return provenance;
}

void publish(const Provenance& provenance, Summary& summary) {
    summary.mode = provenance.mode;
    summary.min_count = provenance.gaps.min_count;
    summary.max_count = provenance.gaps.max_count;
    summary.top = provenance.gaps.top;
    summary.distinct = provenance.gaps.distinct;
    summary.drop_low_complexity = provenance.gaps.low_complexity;
    summary.only = provenance.gaps.only;
    if (summary.sampled_reads == 0 && provenance.mode == Mode::sampled)
        add_warnings(summary.notes, {std::string(kEstimatesNote)});
}

std::vector<std::string> each_described(const Gaps& gaps) {
    std::vector<std::string> parts;
    if (gaps.min_count > 1)
        parts.push_back(fmt::format("the k-mers that occur fewer than {} times", gaps.min_count));
    if (gaps.distinct != 0) parts.push_back(fmt::format("the rarer k-mers (--distinct {})", gaps.distinct));
    if (gaps.max_count != 0) {
        parts.push_back(fmt::format(
            "the k-mers that occur more than {0} times (--max-count {0}, or kmc -cx{0})", gaps.max_count));
    }
    if (gaps.top != 0) parts.push_back(fmt::format("all but the commonest k-mers (--top {})", gaps.top));
    if (gaps.low_complexity) parts.emplace_back("the k-mers of low complexity (--drop-low-complexity)");
    if (gaps.only) parts.emplace_back("all but some given k-mers (--only)");
    if (gaps.capped_at == 1) parts.emplace_back("counts, as a list of k-mers or a result of kmc -cs1 does");
    if (gaps.capped_at > 1)
        parts.push_back(fmt::format("the true size of any count above {0} (kmc -cs{0})", gaps.capped_at));
    return parts;
}

std::string describe(const Gaps& gaps) {
    return fmt::format("{}", fmt::join(each_described(gaps), ", and "));
}

std::string describe_distortion(const Provenance& provenance) {
    constexpr std::string_view kDoubt =
        "so its k-mers and counts may differ from those of the whole datasets";
    std::vector<std::string> sentences;
    const Gaps& own = provenance.gaps;
    if (const Gaps selections{
            .max_count = own.max_count, .top = own.top, .distinct = own.distinct, .only = own.only};
        selections.any())
        sentences.push_back("it lacks " + describe(selections));
    if (own.capped_at == 1)
        sentences.emplace_back("it is a set of k-mers with no counts, as from kmc -cs1, so each counts as 1");
    if (own.capped_at > 1) {
        sentences.push_back(
            fmt::format("its counts seem to stop at {0}, as after kmc -cs{0}, which hides any higher ones",
                        own.capped_at));
    }
    if (provenance.input_gaps.any()) {
        sentences.push_back(fmt::format("it was combined from results that lack {}, {}",
                                        describe(provenance.input_gaps), kDoubt));
    }
    if (provenance.inputs_unrecorded) {
        sentences.push_back(fmt::format(
            "it comes from a combine by spriss 0.2.0, which did not record what its inputs lacked, {}",
            kDoubt));
    }
    return fmt::format("{}", fmt::join(sentences, "; and "));
}

std::string distortion_warning(const std::string& path, const Provenance& provenance) {
    const std::string distortion = describe_distortion(provenance);
    return distortion.empty() ? "" : fmt::format("{}: {}.", path, distortion);
}

}  // namespace spriss
