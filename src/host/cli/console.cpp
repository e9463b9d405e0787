#include "host/cli/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>

#include <fmt/format.h>

#include "host/sampling/plan.hpp"

namespace spriss::cli {
namespace {

bool& bar_is_shown() {
    static bool shown = false;
    return shown;
}

// Nothing can be done if stderr itself fails.
void put(std::string_view text) { static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr)); }

std::string count_of(double frequency, const Summary& summary) {
    return with_commas(
        static_cast<std::uint64_t>(std::ceil(frequency * static_cast<double>(summary.dataset.kmers) - 1e-3)));
}

double percent_sampled(const Summary& summary) {
    return 100 * static_cast<double>(summary.sampled_reads) / static_cast<double>(summary.dataset.reads);
}

// A skim's comes with two standard errors.
std::string amount(std::uint64_t value, double error, const Summary& summary) {
    if (!summary.skimmed) return with_commas(value);
    return fmt::format("about {} (+/-{:.2g}%)", with_commas(value), 200 * error / static_cast<double>(value));
}

// As they would stand on a command line. Empty if there are none.
std::string selection_options(const Summary& summary) {
    std::string text;
    if (summary.distinct != 0) text += fmt::format(" --distinct {}", summary.distinct);
    if (summary.max_count != 0) text += fmt::format(" --max-count {}", summary.max_count);
    if (summary.top != 0) text += fmt::format(" --top {}", summary.top);
    return text.erase(0, 1);
}

std::string describe_skim(const Summary& summary) {
    if (!summary.skimmed) return "";
    return field("Skimmed", fmt::format("{} bytes were read. Damage outside them goes unseen",
                                        with_commas(summary.bytes_read))) +
           field("Guarantee", "none: that of the method does not apply to a skim");
}

std::string describe_share_below(double share) {
    constexpr double kLargeShare = 0.2;
    return field("Estimate", fmt::format("about {:.0f}% of the k-mers reported are below the threshold{}",
                                         100 * share, share >= kLargeShare ? ". --verify removes them" : ""));
}

std::string describe_guarantee(const Summary& summary) {
    if (summary.only) return field("Guarantee", "counts are exact, for the given k-mers alone");
    if (summary.mode == Mode::exact)
        return field("Guarantee", "counts are exact, and no k-mer at the threshold or above is missing");
    if (summary.mode == Mode::verified) {
        return field("Guarantee", "counts are exact, and none is below the threshold. With probability") +
               field("", fmt::format("{:g}%, no k-mer found in {} or more different reads is missing",
                                     100 * (1 - summary.delta), with_commas(summary.min_count)));
    }
    if (summary.skimmed) return describe_share_below(summary.share_below_threshold.value_or(0));
    const double failures = ways_to_fail(summary.estimator);
    return field("Guarantee",
                 fmt::format("with probability {}{:g}%, every k-mer that occurs {} times or more is",
                             summary.estimator == Estimator::binomial ? "about " : "",
                             100 * std::max(0.0, 1 - failures * summary.delta),
                             count_of(summary.theta_tilde, summary))) +
           field("", fmt::format("reported, and none that occurs fewer than {} times",
                                 count_of(summary.theta - summary.epsilon, summary))) +
           describe_share_below(summary.share_below_threshold.value_or(0));
}

}  // namespace

std::function<void(const Progress&)> progress_bar() {
    if (isatty(STDERR_FILENO) == 0) return nullptr;
    using Clock = std::chrono::steady_clock;
    return [last = Clock::now()](const Progress& progress) mutable {
        constexpr std::size_t kWidth = 40;
        if (Clock::now() - last < std::chrono::milliseconds(100)) return;
        last = Clock::now();
        bar_is_shown() = true;
        if (progress.total == 0) {
            put(fmt::format("\r{:<11}{} reads\x1b[K", progress.stage, with_commas(progress.done)));
            return;
        }
        const std::uint64_t percent = std::min(progress.done, progress.total) * 100 / progress.total;
        put(fmt::format("\r{:<11}[{:<{}}] {:3}%\x1b[K", progress.stage,
                        std::string(percent * kWidth / 100, '#'), kWidth, percent));
    };
}

void clear_progress() {
    if (bar_is_shown()) put("\r\x1b[K");
    bar_is_shown() = false;
}

void say(std::string_view text) {
    clear_progress();
    put(text);
}

std::string with_commas(std::uint64_t number) {
    std::string text = std::to_string(number);
    for (std::size_t place = text.size(); place > 3;) text.insert(place -= 3, ",");
    return text;
}

std::string field(std::string_view label, std::string_view text) {
    return fmt::format("{:<11}{}\n", label, text);
}

std::string describe_notes(const std::vector<std::string>& notes) {
    std::string text;
    for (const std::string& note : notes) text.append(note) += '\n';
    return text;
}

std::string describe_bases(const Summary& summary) {
    return (summary.min_quality != 0
                ? field("Bases", fmt::format("those of a quality below {} count as N", summary.min_quality))
                : "") +
           (summary.compress_homopolymers ? field("Bases", "each run of one base counts as one") : "");
}

std::string describe_plan(const Summary& summary) {
    const std::string_view units = summary.paired ? "pairs" : "reads";
    std::string text = describe_notes(summary.notes);
    text += field("Dataset",
                  fmt::format("{} {}, {} positions of {}-mers",
                              amount(summary.dataset.reads, summary.reads_error, summary), units,
                              amount(summary.dataset.kmers, summary.kmers_error, summary), summary.k)) +
            describe_bases(summary);
    text +=
        field("Sample", summary.mode == Mode::exact
                            ? fmt::format("all of the {}", units)
                            : fmt::format("{} {} ({:.1f}%), in {} bags of {}",
                                          with_commas(summary.sampled_reads), units, percent_sampled(summary),
                                          with_commas(summary.bags), with_commas(summary.bag_size)));
    return text +
           field("Threshold", summary.theta == 0
                                  ? "none"
                                  : fmt::format("a count of {} (theta = {:.3g})",
                                                with_commas(summary.min_count), summary.theta)) +
           describe_skim(summary);
}

namespace {

std::string describe_gpu(const Summary& summary) {
    if (summary.gpu_name.empty()) return "";
    std::string text = field("GPU", summary.gpu_name);
    for (const Trial& trial : summary.trials) {
        text += field("Trial", fmt::format("{}: {:.0f} million k-mers a second on the CPU, {:.0f} on the GPU",
                                           trial.work, trial.cpu_rate / 1e6, trial.gpu_rate / 1e6));
    }
    return text;
}

}  // namespace

std::string describe_device(const Summary& summary) {
    double seconds = 0;
    for (const auto& stage : summary.seconds) seconds += stage.second;
    return field("Device",
                 fmt::format("{} ({}), {} thread{}, {:.2f} s", summary.device, summary.device_reason,
                             summary.threads, summary.threads == 1 ? "" : "s", seconds)) +
           describe_gpu(summary);
}

std::string describe_combination(const Summary& summary) {
    std::string text = describe_notes(summary.notes);
    if (!summary.combined.empty()) text += field("Combined", summary.combined);
    return text + field("Reported", fmt::format("{} {}-mers", with_commas(summary.reported), summary.k)) +
           describe_device(summary);
}

std::string describe_run(const Summary& summary) {
    const std::string selection = selection_options(summary);
    return describe_plan(summary) +
           field("Reported", fmt::format("{} k-mers, with {} counts", with_commas(summary.reported),
                                         summary.mode == Mode::sampled ? "estimated" : "exact")) +
           (summary.drop_low_complexity
                ? field("Left out", "k-mers of low complexity, to which the guarantee does not apply")
                : "") +
           (selection.empty()
                ? ""
                : field("Selected", selection + "; the guarantee is for the rows before that")) +
           describe_guarantee(summary) + describe_device(summary);
}

std::string describe_briefly(std::string_view name, const Summary& summary, std::string_view what) {
    std::string text = fmt::format(
        "{}: {} reads, {}, threshold {}, {} {} k-mers ({})\n", name,
        amount(summary.dataset.reads, summary.reads_error, summary),
        summary.mode == Mode::exact ? "all counted"
                                    : fmt::format("{:.1f}% {}", percent_sampled(summary),
                                                  summary.skimmed ? "skimmed, with no guarantee" : "sampled"),
        with_commas(summary.min_count), with_commas(summary.reported), what,
        summary.device.empty() ? "saved" : summary.device);
    for (const std::string& note : summary.notes) text.append("  ").append(note) += '\n';
    return text;
}

}  // namespace spriss::cli
