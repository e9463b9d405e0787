#include "host/sampling/plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include <fmt/format.h>

#include "host/reads/base_rules.hpp"
#include "host/system/memory.hpp"
#include "shared/kmer_word.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr double kBagFactor = 0.9;  // the default bag size ℓ makes ℓθL about this large

template <class T>
void require(bool holds, std::string_view option, const T& value, std::string_view range) {
    if (!holds) throw UsageError(fmt::format("{} {} is out of range: {}", option, value, range));
}

// ⌊log₂ min(2ℓ·Lmax, 4^k)⌋
double pseudodimension(const Summary& plan, double bag_size) {
    return std::min(std::logb(2 * bag_size * real(plan.dataset.max_kmers_per_read)), 2.0 * plan.k);
}

// These are doubles, because a sample far larger than the dataset could overflow an integer.
struct Sizes {
    double epsilon;
    double bag_size;
    double bags;

    [[nodiscard]] double reads() const {
        return epsilon > 0 && bag_size >= 1 ? bags * bag_size : std::numeric_limits<double>::infinity();
    }
};

Sizes sizes_at(double theta, const Summary& plan, const Options& options) {
    const double mean = mean_kmers(plan.dataset);
    const double epsilon = options.epsilon.value_or(default_epsilon(theta, plan.dataset));
    const double bag_size =
        options.bag_size ? real(*options.bag_size) : std::floor(kBagFactor / (theta * mean));
    const double margin = epsilon * bag_size * mean;
    const double complexity =
        pseudodimension(plan, bag_size) + std::log(ways_to_fail(options.estimator) / options.delta);
    return {epsilon, bag_size, std::ceil(2 / (margin * margin) * complexity)};
}

// The sample shrinks as θ rises while ℓ stays the same, but it can grow where ℓ steps down. So the largest ℓ
// that can fit is found first, each at its highest θ, and then the lowest θ with that ℓ.
double theta_for_fraction(double fraction, const Summary& plan, const Options& options) {
    const double allowed = fraction * real(plan.dataset.reads);
    const auto fits = [&](double theta) { return sizes_at(theta, plan, options).reads() <= allowed; };
    const double factor = options.bag_size ? 1 : kBagFactor;
    const auto highest_theta = [&](std::uint64_t bag_size) {
        return std::min(1.0, factor / (real(bag_size) * mean_kmers(plan.dataset)) * (1 - 1e-14));
    };

    std::uint64_t bag_size = options.bag_size.value_or(1);
    if (!fits(highest_theta(bag_size))) {
        throw UsageError(
            fmt::format("--fraction {} allows {:.0f} of {} reads, too few for any threshold. Raise it, or "
                        "give --theta or --min-count",
                        fraction, std::floor(allowed), plan.dataset.reads));
    }
    for (std::uint64_t too_large = options.bag_size ? 0 : plan.dataset.reads + 1; bag_size + 1 < too_large;) {
        const std::uint64_t middle = std::midpoint(bag_size, too_large);
        (fits(highest_theta(middle)) ? bag_size : too_large) = middle;
    }
    double low = options.bag_size ? 0 : highest_theta(bag_size + 1);
    double high = highest_theta(bag_size);
    for (int step = 0; step < 128; ++step) {
        const double middle = std::midpoint(low, high);
        (fits(middle) ? high : low) = middle;
    }
    return high;
}

double choose_theta(const Summary& plan, const Options& options) {
    if (options.theta) return *options.theta;
    if (!options.min_count && !options.fraction) return options.mode == Mode::exact ? 0 : kDefaultTheta;
    if (plan.dataset.kmers == 0) return 0;
    if (options.min_count) return real(*options.min_count) / real(plan.dataset.kmers);
    return theta_for_fraction(options.fraction.value_or(1), plan, options);
}

// The reason why sampling cannot help, or an empty string if it can.
std::string why_not_sample(const Sizes& sizes, const Summary& plan) {
    if (sizes.epsilon <= 0) return "the threshold is a count of 2 or less, which a sample cannot resolve";
    if (sizes.bag_size < 1) return "the threshold is so high that a bag would hold less than one read";
    if (sizes.reads() < real(plan.dataset.reads)) return {};
    return fmt::format("a sample for this threshold would take {:.0f} reads, and there are only {}",
                       sizes.reads(), plan.dataset.reads);
}

// 2/ε² · (Lmax/L)²
double bag_free_factor(const Summary& plan) {
    return 2 * std::pow(real(plan.dataset.max_kmers_per_read) / mean_kmers(plan.dataset) / plan.epsilon, 2);
}

void validate_selection(const Options& options) {
    require(options.top != 0U, "--top", 0, "1 or more");
    const std::uint64_t least = options.min_count.value_or(1);
    require(options.max_count.value_or(least) >= least, "--max-count", options.max_count.value_or(0),
            fmt::format("{} or more", least));
    const double share = options.distinct.value_or(1);
    require(share > 0 && share <= 1, "--distinct", share, "above 0, up to 1");
    if (options.distinct && options.mode != Mode::exact)
        throw UsageError("--distinct needs --exact: a sample cannot tell how many k-mers are rare");
    if (seeks_threshold(options) && (options.skim || options.epsilon || options.bag_size))
        throw UsageError("with --skim, --epsilon or --bag-size, --top needs a threshold");
}

}  // namespace

bool has_selection(const Options& options) { return options.distinct || options.max_count || options.top; }

bool seeks_threshold(const Options& options) {
    return options.top && !options.theta && !options.min_count && !options.fraction && !options.distinct;
}

void validate(const Options& options) {
    validate_selection(options);
    if (!options.only.empty()) throw UsageError("--only serves only count");
    if (!options.cache.empty()) throw UsageError("--cache serves only compare");
    require(options.min_quality <= kMaxQuality, "--min-quality", options.min_quality, "0 to 93");
    const unsigned k = options.k.value_or(kDefaultK);
    require(k >= 1 && k <= detail::kMaxK, "-k", k, "1 to 256");
    if ((options.theta ? 1 : 0) + (options.min_count ? 1 : 0) + (options.fraction ? 1 : 0) > 1) {
        throw UsageError("give only one of --theta, --min-count and --fraction");
    }
    const double theta = options.theta.value_or(kDefaultTheta);
    require(theta > 0 && theta <= 1, "--theta", theta, "above 0, up to 1");
    const double fraction = options.fraction.value_or(1);
    require(fraction > 0 && fraction <= 1, "--fraction", fraction, "above 0, up to 1");
    require(options.min_count != 0U, "--min-count", 0, "1 or more");
    require(options.bag_size != 0U, "--bag-size", 0, "1 or more");
    require(options.delta > 0 && options.delta < 1, "--delta", options.delta, "above 0, below 1");
    if (options.epsilon) {
        if (options.fraction)
            throw UsageError("--epsilon cannot go with --fraction, which derives it from the threshold");
        const double limit = options.min_count ? 1 : theta;
        require(*options.epsilon > 0 && *options.epsilon < limit, "--epsilon", *options.epsilon,
                fmt::format("above 0, below theta ({})",
                            options.min_count ? "--min-count over all k-mers" : fmt::format("{}", theta)));
    }
    if (options.skim && options.mode != Mode::sampled) {
        throw UsageError(
            "--skim cannot go with --exact or --verify, which read everything (for diff, add --no-verify)");
    }
    if (options.histogram && options.mode != Mode::exact) {
        throw UsageError("--histogram needs --exact: a sample cannot give the low counts");
    }
}

Summary make_plan(const Statistics& dataset, const Options& options) {
    Summary plan;
    plan.estimator = options.estimator;
    plan.k = options.k.value_or(kDefaultK);
    plan.canonical = options.canonical;
    plan.paired = options.paired;
    plan.seed = options.seed;
    plan.drop_low_complexity = options.drop_low_complexity;
    plan.min_quality = options.min_quality;
    plan.compress_homopolymers = options.compress_homopolymers;
    plan.dataset = dataset;
    plan.theta = choose_theta(plan, options);
    plan.min_count = options.min_count.value_or(count_at(plan.theta, dataset.kmers));
    if (dataset.kmers == 0) {
        plan.notes.push_back(
            dataset.reads == 0
                ? fmt::format("{}the input holds no reads.", kEmptyNote)
                : fmt::format("{}every read is shorter than k = {}, or is broken by N into parts that are.",
                              kEmptyNote, plan.k));
    }
    if (dataset.kmers == 0 || options.mode == Mode::exact) return plan;

    const Sizes sizes = sizes_at(plan.theta, plan, options);
    require(!options.epsilon || sizes.epsilon < plan.theta, "--epsilon", sizes.epsilon,
            fmt::format("above 0, below theta ({})", plan.theta));
    const double largest_bag = std::floor(1 / (plan.theta * mean_kmers(dataset)));
    require(largest_bag < 1 || sizes.bag_size <= largest_bag, "--bag-size", options.bag_size.value_or(0),
            fmt::format("1 to {:.0f} for this dataset and threshold", largest_bag));
    const std::string obstacle =
        why_not_sample({sizes.epsilon, std::min(sizes.bag_size, largest_bag), sizes.bags}, plan);
    if (!obstacle.empty()) {
        plan.notes.push_back(fmt::format("{}: {}.", kNotSampledNote, obstacle));
        return plan;
    }
    plan.mode = options.mode;
    plan.epsilon = sizes.epsilon;
    plan.delta = options.delta;
    plan.bag_size = static_cast<std::uint64_t>(sizes.bag_size);
    plan.bags = static_cast<std::uint64_t>(sizes.bags);
    plan.sampled_reads = plan.bags * plan.bag_size;
    plan.theta_tilde = frequency_bound(plan, sizes.bag_size * mean_kmers(dataset) * plan.theta);
    return plan;
}

// θt can land a rounding error to either side of a whole number. So the search starts just below it, and
// tests count/t ≥ θ itself.
std::uint64_t count_at(double theta, std::uint64_t kmers) {
    auto count = static_cast<std::uint64_t>(std::max(1.0, std::floor(theta * real(kmers)) - 1));
    while (kmers > 0 && real(count) / real(kmers) < theta) ++count;
    return count;
}

double default_epsilon(double theta, const Statistics& dataset) {
    return theta - 2 / std::max(1.0, real(dataset.kmers));
}

double mean_kmers(const Statistics& dataset) { return real(dataset.kmers) / real(dataset.reads); }

double expected_sample_kmers(const Summary& plan) {
    return real(plan.sampled_reads) * mean_kmers(plan.dataset);
}

// (Lmax/L)(1 − (1 − share)^(1/ℓ))
double frequency_bound(const Summary& plan, double share) {
    if (share >= 1) return 1;
    const double spread = real(plan.dataset.max_kmers_per_read) / mean_kmers(plan.dataset);
    return std::min(1.0, spread * -std::expm1(std::log1p(-share) / real(plan.bag_size)));
}

double hoeffding_reads(const Summary& plan) {
    return std::ceil(bag_free_factor(plan) * ((2 * plan.k + 1) * std::numbers::ln2 - std::log(plan.delta)));
}

double pseudodimension_reads(const Summary& plan) {
    return std::ceil(bag_free_factor(plan) * (pseudodimension(plan, 1) - std::log(plan.delta)));
}

}  // namespace spriss
