#include "host/formats/summary_json.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "host/bytes/unwrap.hpp"
#include "shared/kmer_word.hpp"
#include "spriss/count.hpp"
#include "spriss/filter.hpp"

namespace spriss {
namespace {

using Json = nlohmann::ordered_json;

// Raised only when an earlier release could no longer read what is written.
constexpr int kFormatVersion = 1;
constexpr int kMaxDepth = 8;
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

auto writer_to(Json& json) {
    return [&json](const char* key, const auto& value) { json[key] = value; };
}

Json portable_json(const Summary& summary) {
    Json json{{"program", "spriss"},
              {"format_version", kFormatVersion},
              {"mode", name(summary.mode)},
              {"estimator", name(summary.estimator)}};
    each_field(summary, writer_to(json));
    // Only if set, so that other results keep the bytes of the first release.
    if (summary.drop_low_complexity) json[kDropKey] = true;
    if (summary.skimmed) each_skim_field(summary, writer_to(json));
    if (!selection_options(summary).empty()) each_selection_field(summary, writer_to(json));
    if (!summary.combined.empty()) json["combined"] = summary.combined;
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
    return json;
}

std::string print(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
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
    return summary.mode == Mode::exact ||
           (summary.sampled_reads > 0 && summary.sampled_reads < dataset.reads && dataset.reads >> 56 == 0 &&
            detail::WideWord{summary.bags} * summary.bag_size == summary.sampled_reads && dataset.kmers > 0 &&
            summary.theta <= 1 && summary.epsilon > 0 && summary.epsilon < summary.theta &&
            summary.delta > 0);
}

}  // namespace

std::string_view name(Mode mode) {
    if (mode == Mode::sampled) return "sampled";
    return mode == Mode::verified ? "verified" : "exact";
}

std::string_view name(Estimator estimator) {
    if (estimator == Estimator::binomial) return "binomial";
    return estimator == Estimator::reads ? "reads" : "bags";
}

std::string selection_options(const Summary& summary) {
    std::string text;
    if (summary.distinct != 0) text += fmt::format(" --distinct {}", summary.distinct);
    if (summary.max_count != 0) text += fmt::format(" --max-count {}", summary.max_count);
    if (summary.top != 0) text += fmt::format(" --top {}", summary.top);
    return text.erase(0, 1);
}

std::string to_json(const Summary& summary) { return print(full_json(summary)); }

std::string to_json(const Plan& plan) {
    Json json = full_json(plan.summary);
    json["expected_memory"] = plan.expected_memory;
    json["hoeffding_reads"] = plan.hoeffding_reads;
    json["pseudodimension_reads"] = plan.pseudodimension_reads;
    return print(json);
}

std::string to_json(const Filtered& filtered) {
    Json json = full_json(filtered.summary);
    json["kept"] = filtered.kept;
    return print(json);
}

std::string to_json(const Metadata& metadata) {
    Json json = portable_json(metadata.summary);
    if (!metadata.large_counts.empty()) json["large_counts"] = metadata.large_counts;
    return json.dump();
}

std::optional<Metadata> parse_metadata(std::string_view text) {
    const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
        if (depth > kMaxDepth) throw InputFault("its summary is nested too deeply");
        return true;
    };
    if (!text.starts_with('{') || text.find("\"program\"") == std::string_view::npos ||
        text.find("\"spriss\"") == std::string_view::npos) {
        return std::nullopt;
    }
    try {
        const Json json = Json::parse(text, shallow);
        if (json.at("format_version").get<double>() > kFormatVersion) {
            throw InputFault("a later release of spriss wrote it. Upgrade to read it");
        }
        Metadata metadata;
        Summary& summary = metadata.summary;
        summary.mode = parse_name(json, "mode", {Mode::sampled, Mode::verified, Mode::exact});
        summary.estimator =
            parse_name(json, "estimator", {Estimator::binomial, Estimator::reads, Estimator::bags});
        const auto read = [&]<class T>(const char* key, T& value) {
            if (std::is_unsigned_v<T> && !std::is_same_v<T, bool> && !json.at(key).is_number_unsigned()) {
                throw InputFault(fmt::format("its summary is damaged: {} is not a whole number", key));
            }
            json.at(key).get_to(value);
        };
        each_field(summary, read);
        if (json.value("skimmed", false)) each_skim_field(summary, read);
        if (json.contains("top")) each_selection_field(summary, read);
        summary.drop_low_complexity = json.value(kDropKey, false);
        summary.combined = json.value("combined", "");
        if (json.contains("large_counts")) json["large_counts"].get_to(metadata.large_counts);
        if (!is_consistent(summary))
            throw InputFault("its summary is damaged: the numbers contradict each other");
        return metadata;
    } catch (const Json::exception& error) {
        throw InputFault(fmt::format("its summary is damaged: {}", error.what()));
    }
}

Summary read_summary(const std::string& path) {
    Summary summary;
    parse_file(path, summary.warnings, [&](Stream& stream) {
        const std::optional<Metadata> metadata = parse_metadata(trim(read_text(stream)));
        if (!metadata)
            throw InputFault("it is not a summary. Give the file that `spriss sample --summary` wrote");
        summary = metadata->summary;
    });
    return summary;
}

}  // namespace spriss
