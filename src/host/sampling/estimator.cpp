#include "host/sampling/estimator.hpp"

#include <algorithm>
#include <cmath>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/philox.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// Keeps Boost from computing in long double, which would give different results on x86 and ARM.
using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

constexpr std::uint64_t kCertain = std::uint64_t{1} << 32;
constexpr std::size_t kMaxRemembered = 1 << 14;

// The last value in [low, high) that holds, given that `low` does and that those which hold come first.
template <class Predicate>
std::uint64_t last_where(std::uint64_t low, std::uint64_t high, Predicate holds) {
    return low + partition_index(high - low - 1, [&](std::uint64_t index) { return holds(low + 1 + index); });
}

// P(Binomial(m, 1 − e^(−T/m)) ≥ S), out of 2^32.
std::uint64_t chance(const Summary& plan, std::uint64_t count, std::uint64_t least_bags) {
    const double in_bag = -std::expm1(-real(count) / real(plan.bags));
    const double tail =
        boost::math::ibeta(real(least_bags), real(plan.bags - least_bags + 1), in_bag, InDoubles());
    return static_cast<std::uint64_t>(std::llround(tail * real(kCertain)));
}

std::uint64_t scale(std::uint64_t value, std::uint64_t times, std::uint64_t over) {
    return static_cast<std::uint64_t>((WideWord{value} * times + over / 2) / over);
}

template <class Map, class Compute>
auto remember(Map& map, const typename Map::key_type& key, Compute compute) {
    if (const auto found = map.find(key); found != map.end()) return found->second;
    if (map.size() == kMaxRemembered) map.clear();
    return map[key] = compute();
}

}  // namespace

std::uint64_t min_bags(const Summary& plan) {
    const double least = std::ceil((plan.theta - plan.epsilon / 2) * expected_sample_kmers(plan));
    return std::clamp<std::uint64_t>(static_cast<std::uint64_t>(least), 1, plan.bags);
}

Selection binomial_selection(const Summary& plan) {
    const std::uint64_t least_bags = min_bags(plan);
    const auto hopeless = [&](std::uint64_t count) { return chance(plan, count, least_bags) == 0; };
    Selection selection{
        .min_count = last_where(0, 64 * plan.bags, hopeless) + 1, .chances = {}, .seed = plan.seed};
    for (std::uint64_t count = selection.min_count;; ++count) {
        const std::uint64_t entry = chance(plan, count, least_bags);
        if (entry == kCertain) return selection;
        selection.chances.push_back(static_cast<std::uint32_t>(entry));
    }
}

Selection candidate_selection(const Summary& plan) {
    const double in_read = std::min(1.0, plan.theta * mean_kmers(plan.dataset));
    const auto safe = [&](std::uint64_t cut) {
        return boost::math::ibetac(real(cut), real(plan.sampled_reads - cut + 1), in_read, InDoubles()) <=
               plan.delta * plan.theta;
    };
    const auto mean = static_cast<std::uint64_t>(real(plan.sampled_reads) * in_read);
    return {.min_count = last_where(1, std::min(2 * mean + 16, plan.sampled_reads) + 1, safe), .chances = {}};
}

Selection plan_selection(const Summary& plan) {
    Selection selection{.min_count = plan.min_count, .chances = {}};
    if (plan.mode == Mode::verified) selection = candidate_selection(plan);
    // A k-mer is in no more bags than it has occurrences.
    if (plan.mode == Mode::sampled)
        selection = plan.estimator == Estimator::bags ? Selection{.min_count = min_bags(plan)}
                                                      : binomial_selection(plan);
    selection.screened_k = plan.drop_low_complexity ? plan.k : 0;
    return selection;
}

std::uint64_t estimated_count(const Summary& plan, std::uint64_t sample_count) {
    return scale(sample_count, plan.dataset.reads, plan.sampled_reads);
}

std::uint64_t sample_count_of(const Summary& plan, std::uint64_t estimated_count) {
    return scale(estimated_count, plan.sampled_reads, plan.dataset.reads);
}

// Draws S by inverting its binomial distribution. It reuses the uniform that decided whether the k-mer was
// reported, so S agrees with that decision.
std::uint64_t BoundsTable::draw_bags(KmerView kmer, std::uint64_t count) {
    const std::uint32_t uniform =
        kmer.apply([&](auto word) { return detail::kmer_uniform<HostPhilox>(plan_.seed, word); });
    return last_where(0, plan_.bags + 1, [&](std::uint64_t bags) {
        return uniform < remember(chances_, {count, bags}, [&] { return chance(plan_, count, bags); });
    });
}

Bounds BoundsTable::operator()(const Counted& row) {
    std::uint64_t bags = row.extra;
    if (plan_.estimator != Estimator::bags) {
        bags = draw_bags(row.kmer, plan_.estimator == Estimator::reads ? row.extra : row.count);
    }
    // Garwood's exact interval for the mean of a Poisson count.
    const auto [low, high] = remember(intervals_, row.count, [&] {
        return std::pair(boost::math::gamma_p_inv(real(row.count), 0.025, InDoubles()),
                         boost::math::gamma_p_inv(real(row.count + 1), 0.975, InDoubles()));
    });
    const double positions = expected_sample_kmers(plan_);
    const double biased = real(bags) / positions;
    const double share = (biased + plan_.epsilon / 2) * positions / real(plan_.bags);
    return {biased, std::max(0.0, biased - plan_.epsilon / 2), frequency_bound(plan_, share), low / positions,
            high / positions};
}

}  // namespace spriss
