#include "host/formats/summary_json.hpp"

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"
#include "shared/kmer_word.hpp"
#include "spriss/count.hpp"
#include "spriss/filter.hpp"
#include "spriss/info.hpp"

namespace spriss {
namespace {

constexpr int kNewestFormat = 2;
constexpr int kMaxDepth = 8;
constexpr const char* kDigestKey = "only_digest";
constexpr const char* kDropKey = "drop_low_complexity";

// The one list of stored fields, for writing and for reading.
template <class AnySummary, class Field>
void each_field(AnySummary& summary, Field field) {
    field("k", summary.k);
    field("canonical", summary.canonical);
    field("paired", summary.paired);
    field("seed", summary.seed);
    field("reads", summary.dataset.reads);
    field("kmers", summary.dataset.kmers);
    field("max_kmers_per_read", summary.dataset.max_kmers_per_read);
    field("theta", summary.theta);
    field("min_count", summary.min_count);
    field("epsilon", summary.epsilon);
    field("delta", summary.delta);
    field("bag_size", summary.bag_size);
    field("bags", summary.bags);
    field("sampled_reads", summary.sampled_reads);
    field("sampled_kmers", summary.sampled_kmers);
    field("theta_tilde", summary.theta_tilde);
    field("reported", summary.reported);
    field("notes", summary.notes);
}

template <class AnySummary, class Field>
void each_skim_field(AnySummary& summary, Field field) {
    field("skimmed", summary.skimmed);
    field("bytes_read", summary.bytes_read);
    field("reads_error", summary.reads_error);
    field("kmers_error", summary.kmers_error);
}

template <class AnySummary, class Field>
void each_selection_field(AnySummary& summary, Field field) {
    field("distinct", summary.distinct);
    field("max_count", summary.max_count);
    field("top", summary.top);
}

template <class AnySummary, class Field>
void each_restriction_field(AnySummary& summary, Field field) {
    field("min_quality", summary.min_quality);
    field("compress_homopolymers", summary.compress_homopolymers);
    field("only", summary.only);
}

bool is_restricted(const Summary& summary) {
    return summary.min_quality != 0 || summary.compress_homopolymers || summary.only;
}

// A summary states the oldest format that can hold it, so that earlier releases read all that they can.
// Format 1 has no way to say that counts are estimates with no sample behind them, or that bases or k-mers
// were passed over.
int format_version(const Summary& summary) {
    const bool describes_counts = summary.mode == Mode::exact || summary.sampled_reads > 0;
    return describes_counts && !is_restricted(summary) ? 1 : kNewestFormat;
}

template <class Enum>
Enum parse_name(const Json& json, const char* key, std::initializer_list<Enum> values) {
    for (const Enum value : values) {
        if (json.at(key).get<std::string>() == name(value)) return value;
    }
    throw InputFault(fmt::format("its summary has an unknown {}", key));
}

bool is_consistent(const Summary& summary) {
    const Statistics& dataset = summary.dataset;
    if (summary.k < 1 || summary.k > detail::kMaxK || summary.theta < 0 || summary.min_count == 0)
        return false;
    // The summary of a `combine` result, or of a table that was read back, has no sample to check.
    const bool describes_no_sample = summary.sampled_reads == 0 && dataset.kmers == 0;
    return summary.mode == Mode::exact || describes_no_sample ||
           (summary.sampled_reads > 0 && summary.sampled_reads < dataset.reads && dataset.reads >> 56 == 0 &&
            detail::WideWord{summary.bags} * summary.bag_size == summary.sampled_reads && dataset.kmers > 0 &&
            summary.theta <= 1 && summary.epsilon > 0 && summary.epsilon < summary.theta &&
            summary.delta > 0);
}

}  // namespace

Json portable_json(const Summary& summary) {
    Json json{{"program", "spriss"},
              {"format_version", format_version(summary)},
              {"mode", name(summary.mode)},
              {"estimator", name(summary.estimator)}};
    each_field(summary, writer_to(json));
    // Only if set, so that other results keep the bytes of the first release.
    if (summary.drop_low_complexity) json[kDropKey] = true;
    if (summary.skimmed) each_skim_field(summary, writer_to(json));
    if (summary.distinct != 0 || summary.max_count != 0 || summary.top != 0)
        each_selection_field(summary, writer_to(json));
    if (!summary.combined.empty()) json["combined"] = summary.combined;
    if (is_restricted(summary)) each_restriction_field(summary, writer_to(json));
    if (!summary.only_digest.empty()) json[kDigestKey] = summary.only_digest;
    return json;
}

Json full_json(const Summary& summary) {
    Json json = portable_json(summary);
    json["device"] = summary.device;
    json["device_reason"] = summary.device_reason;
    json["threads"] = summary.threads;
    Json& seconds = json["seconds"] = Json::object();
    for (const auto& [stage, time] : summary.seconds) seconds[stage] = seconds.value(stage, 0.0) + time;
    json["serial_seconds"] = summary.serial_seconds;
    json[kDropKey] = summary.drop_low_complexity;
    json["share_below_threshold"] =
        summary.share_below_threshold ? Json(*summary.share_below_threshold) : Json();
    json["warnings"] = summary.warnings;
    json["gpu_name"] = summary.gpu_name;
    Json& trials = json["trials"] = Json::object();
    for (const Trial& trial : summary.trials)
        trials[trial.work] = {{"cpu_kmers_per_second", trial.cpu_rate},
                              {"gpu_kmers_per_second", trial.gpu_rate}};
    each_skim_field(summary, writer_to(json));
    each_selection_field(summary, writer_to(json));
    json["combined"] = summary.combined;
    each_restriction_field(summary, writer_to(json));
    json[kDigestKey] = summary.only_digest;
    return json;
}

std::string to_json(const Summary& summary) { return json_file(full_json(summary)); }

std::string to_json(const Plan& plan) {
    Json json = full_json(plan.summary);
    json["expected_memory"] = plan.expected_memory;
    json["hoeffding_reads"] = plan.hoeffding_reads;
    json["pseudodimension_reads"] = plan.pseudodimension_reads;
    return json_file(json);
}

std::string to_json(const Filtered& filtered) {
    Json json = full_json(filtered.summary);
    json["kept"] = filtered.kept;
    return json_file(json);
}

std::string to_json(const ResultInfo& info) {
    Json json = full_json(info.summary);
    for (const char* key : {"device", "device_reason", "threads", "seconds", "serial_seconds", "gpu_name",
                            "trials", "share_below_threshold"})
        json.erase(key);
    json["format"] = info.format;
    json["has_summary"] = info.has_summary;
    json["has_counts"] = info.has_counts;
    json["has_frequencies"] = info.has_frequencies;
    json["counts_checked"] = info.counts_checked;
    json["lacks"] = info.lacks;
    return json_file(json);
}

bool parse_summary(std::string_view text, const std::function<void(const Summary&, const Json&)>& use) {
    const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
        if (depth > kMaxDepth) throw InputFault("its summary is nested too deeply");
        return true;
    };
    if (!text.starts_with('{') || text.find("\"program\"") == std::string_view::npos ||
        text.find("\"spriss\"") == std::string_view::npos) {
        return false;
    }
    try {
        const Json json = Json::parse(text, shallow);
        if (json.at("format_version").get<double>() > kNewestFormat) {
            throw InputFault("a later release of spriss wrote it. Upgrade to read it");
        }
        Summary summary;
        summary.mode = parse_name(json, "mode", {Mode::sampled, Mode::verified, Mode::exact});
        summary.estimator =
            parse_name(json, "estimator", {Estimator::binomial, Estimator::reads, Estimator::bags});
        const auto read = reader_from(json);
        each_field(summary, read);
        if (json.value("skimmed", false)) each_skim_field(summary, read);
        if (json.contains("top")) each_selection_field(summary, read);
        if (json.contains("only")) each_restriction_field(summary, read);
        summary.drop_low_complexity = json.value(kDropKey, false);
        summary.combined = json.value("combined", "");
        summary.only_digest = json.value(kDigestKey, "");
        if (!is_consistent(summary))
            throw InputFault("its summary is damaged: the numbers contradict each other");
        use(summary, json);
        return true;
    } catch (const Json::exception& error) {
        throw InputFault(fmt::format("its summary is damaged: {}", error.what()));
    }
}

Summary read_summary(const std::string& path) {
    Summary summary;
    parse_file(path, summary.warnings, [&](Stream& stream) {
        if (!parse_summary(trim(read_text(stream)),
                           [&](const Summary& parsed, const Json&) { summary = parsed; }))
            throw InputFault("it is not a summary. Give the file that `spriss sample --summary` wrote");
    });
    return summary;
}

}  // namespace spriss
