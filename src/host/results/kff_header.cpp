#include "host/results/kff_header.hpp"

#include "host/formats/summary_json.hpp"

namespace spriss {
namespace {

// The one list of stored fields, for writing and for reading.
template <class AnyGaps, class Field>
void each_gap(AnyGaps& gaps, Field field) {
    field("min_count", gaps.min_count);
    field("max_count", gaps.max_count);
    field("top", gaps.top);
    field("distinct", gaps.distinct);
    field("drop_low_complexity", gaps.low_complexity);
    field("capped_at", gaps.capped_at);
    field("only", gaps.only);
}

// The rest of a provenance is in the summary's own keys.
template <class AnyProvenance, class Field>
void each_provenance_field(AnyProvenance& provenance, Field field) {
    field("has_frequencies", provenance.has_frequencies);
    field("capped_at", provenance.gaps.capped_at);
    field("inputs_unrecorded", provenance.inputs_unrecorded);
}

}  // namespace

std::string to_json(const Metadata& metadata) {
    Json json = portable_json(metadata.summary);
    // Only if it adds something, so that a count's file keeps the bytes that earlier releases gave.
    if (metadata.provenance != implied_provenance(metadata.summary)) {
        Json& provenance = json["provenance"];
        each_provenance_field(metadata.provenance, writer_to(provenance));
        each_gap(metadata.provenance.input_gaps, writer_to(provenance["input_gaps"]));
    }
    if (!metadata.large_counts.empty()) json["large_counts"] = metadata.large_counts;
    return print_json(json, kOneLine);
}

std::optional<Metadata> parse_metadata(std::string_view text) {
    std::optional<Metadata> parsed;
    parse_summary(text, [&](const Summary& summary, const Json& json) {
        Metadata& metadata = parsed.emplace(Metadata{summary, implied_provenance(summary)});
        if (json.contains("provenance")) {
            each_provenance_field(metadata.provenance, reader_from(json["provenance"]));
            each_gap(metadata.provenance.input_gaps, reader_from(json["provenance"].at("input_gaps")));
        }
        if (json.contains("large_counts")) json["large_counts"].get_to(metadata.large_counts);
        publish(metadata.provenance, metadata.summary);
    });
    return parsed;
}

}  // namespace spriss
