#include "host/profile/genome_model.hpp"

#include <cmath>

#include <fmt/format.h>

#include "host/profile/choose_fit.hpp"

namespace spriss {
namespace {

std::vector<CountBin> bins_to_fit(const ObservedSpectrum& spectrum, Landmarks landmarks) {
    std::vector<CountBin> bins = bins_of(spectrum, static_cast<std::uint64_t>(5 * landmarks.peak));
    std::erase_if(bins, [&](const CountBin& bin) { return bin.first < landmarks.valley; });
    return bins;
}

// How the dataset's k-mer positions are shared out.
struct Positions {
    Positions(const ObservedSpectrum& spectrum, const Mixture& mixture) {
        double left_out = 0;  // of the genome, below the lowest count
        for (const CountBin& bin : bins_of({}, spectrum.lowest))
            left_out += real(bin.width) * bin.middle() * mixture.density(bin.middle());
        // Errors are what lies above the model at low counts, until the two first meet.
        for (const CountBin& bin : bins_of(spectrum, static_cast<std::uint64_t>(mixture.coverage) + 1)) {
            const double excess =
                bin.middle() * (bin.kmers - real(bin.width) * mixture.density(bin.middle()));
            if (excess < 0) break;
            errors += excess;
            if (bin.middle() > std::max(3.0, mixture.coverage / 4)) too_common += excess;
        }
        errors += std::max(0.0, spectrum.positions_below.value_or(0) - left_out);
        genome = spectrum.positions - errors + (spectrum.positions_below ? 0 : left_out);
        unseen_share = left_out / genome;
    }

    [[nodiscard]] double error_share() const { return errors / (errors + genome); }

    double errors = 0;
    double too_common = 0;  // of the errors, those whose counts are higher than errors usually give
    double genome = 0;
    double unseen_share = 0;
};

GenomeModel model_of(const ObservedSpectrum& spectrum, const Mixture& mixture, unsigned ploidy, unsigned k) {
    const Positions positions(spectrum, mixture);
    const double size = positions.genome / (ploidy * mixture.coverage);
    GenomeModel model{.genome_size = {size},
                      .coverage = {mixture.coverage},
                      .repeated_share = {std::max(0.0, 1 - mixture.kmers * (1 - mixture.duplicated) / size)},
                      .peaks = mixture.peaks,
                      .overdispersion = mixture.overdispersion};
    if (ploidy == 2) model.heterozygosity = {heterozygosity_of(mixture, k)};
    if (spectrum.positions_below) model.error_rate = {1 - std::pow(1 - positions.error_share(), 1.0 / k)};
    return model;
}

std::vector<Figure*> figures_of(GenomeModel& model) {
    std::vector<Figure*> figures{&model.genome_size, &model.coverage, &model.repeated_share};
    if (model.heterozygosity) figures.push_back(&*model.heterozygosity);
    if (model.error_rate) figures.push_back(&*model.error_rate);
    return figures;
}

// By the jackknife: the fit is made again without each part of the sample in turn.
void add_sampling_errors(const ObservedSpectrum& spectrum, Landmarks landmarks, const ChosenFit& fit,
                         const Profile& profile, GenomeModel& model, const Workspace& workspace) {
    const std::size_t parts = spectrum.parts.size();
    std::vector<GenomeModel> models(parts);
    workspace.workers.for_each(parts, [&](std::size_t part) {
        workspace.check_cancelled();
        ObservedSpectrum rest{.rows = spectrum.rows, .positions = spectrum.positions};
        for (const auto& [count, kmers] : spectrum.parts[part]) rest.rows[count] -= kmers;
        for (auto& [count, kmers] : rest.rows) kmers = kmers * parts / (parts - 1);
        models[part] = model_of(rest, refit_mixture(bins_to_fit(rest, landmarks), fit.kind, fit.mixture),
                                profile.ploidy, profile.summary.k);
    });
    const std::vector<Figure*> figures = figures_of(model);
    for (std::size_t i = 0; i < figures.size() && parts > 0; ++i) {
        double squares = 0;
        for (GenomeModel& other : models)
            squares += std::pow(figures_of(other)[i]->value - figures[i]->value, 2);
        figures[i]->error =
            std::sqrt(squares * real(parts - 1) / real(parts) * (1 - 1 / real(spectrum.one_in)));
    }
}

constexpr const char* kLikelyCauses = "The coverage may be too low, or the reads may come from many genomes";

constexpr const char* kLooksPolyploid =
    "the spectrum looks polyploid, or like that of a recently duplicated genome. GenomeScope 2 can fit the "
    "--histogram with "
    "more than two copies";

// Empty if the model can be believed.
std::string why_unfit(const GenomeModel& model, const Positions& positions) {
    double in_peaks = 0;
    for (std::size_t i = 0; i < model.peaks.size(); ++i)
        in_peaks += model.peaks[i] * real(i + 1) * model.coverage.value;
    if (!(model.fit >= 0.7))
        return fmt::format("the spectrum's peaks are not shaped like those of one genome. {}", kLikelyCauses);
    if (positions.error_share() > 0.7 || positions.too_common > 0.3 * positions.genome ||
        in_peaks < 0.1 * positions.genome)
        return fmt::format("the spectrum has a peak, but most k-mers do not belong to it. {}", kLikelyCauses);
    return {};
}

Warnings warn_of_model(const ObservedSpectrum& spectrum, const GenomeModel& model, const Positions& positions,
                       unsigned ploidy) {
    constexpr double kLeastDepth = 14;
    constexpr double kHighestUsualErrorRate = 0.01;
    Warnings warnings;
    if (model.fit < 0.9) {
        warnings.push_back(fmt::format(
            "the model explains only {:.0f}% of the peaks, so its figures are rough. Look at the --report.",
            100 * model.fit));
    }
    if (const double depth = ploidy * model.coverage.value; depth < kLeastDepth) {
        warnings.push_back(
            fmt::format("the genome's k-mers were read only about {:.0f} times, so its peaks run into the "
                        "errors, and the figures are rough.",
                        depth));
    }
    if (model.error_rate.value_or(Figure()).value > kHighestUsualErrorRate ||
        positions.too_common > 0.03 * positions.genome) {
        warnings.push_back(
            fmt::format("{:.0f}% of the k-mer positions lie below the peaks, and were taken for errors. "
                        "Unless the reads are that noisy, they hold "
                        "other genomes, or a larger one at a low coverage.",
                        100 * positions.error_share()));
    }
    if (spectrum.cap && spectrum.positions <= 1.001 * positions_of(spectrum.rows)) {
        warnings.push_back(
            fmt::format("the counts stop at {}, which hides repeats, so the size is too low. Give the reads, "
                        "or raise the counter's cap.",
                        *spectrum.cap));
    }
    if (spectrum.lowest > 2 && positions.unseen_share > 0.01)
        warnings.push_back(fmt::format(
            "the counts below {} are missing, and with them part of the first peak.", spectrum.lowest));
    if (model.genome_size.error > 0.007 * model.genome_size.value)
        warnings.emplace_back(
            "few of the sampled k-mers are the genome's, so the size is uncertain. --exact counts them all.");
    return warnings;
}

std::string fit_model(const ObservedSpectrum& spectrum, Profile& profile, const Workspace& workspace) {
    constexpr std::size_t kFewestBins = 8;
    if (spectrum.rows.empty()) return "there is no k-mer";
    const std::optional<Landmarks> landmarks = find_landmarks(spectrum);
    if (!landmarks) return fmt::format("the spectrum has no peak. {}", kLikelyCauses);
    const std::vector<CountBin> bins = bins_to_fit(spectrum, *landmarks);
    if (bins.size() < kFewestBins || (spectrum.cap && real(*spectrum.cap) < 1.2 * landmarks->peak))
        return "the counts stop before the spectrum's peak has ended. Give the reads, or raise the counter's "
               "cap";

    const ChosenFit fit = choose_fit(bins, landmarks->peak, profile.ploidy, profile.summary.k);
    GenomeModel model = model_of(spectrum, fit.mixture, profile.ploidy, profile.summary.k);
    model.fit = 1 - misfit(bins, fit.mixture,
                           std::max(1.25 * profile.ploidy * fit.mixture.coverage, 1.25 * landmarks->peak));
    const Positions positions(spectrum, fit.mixture);
    // A polyploid has a true valley too, which an assembly's completeness needs.
    if (fit.looks_polyploid) profile.valley = landmarks->valley;
    if (const std::string cause = why_unfit(model, positions); !cause.empty())
        return fit.looks_polyploid ? kLooksPolyploid : cause;
    add_sampling_errors(spectrum, *landmarks, fit, profile, model, workspace);

    if (fit.looks_polyploid)
        profile.summary.warnings.push_back(
            fmt::format("{}. The size here may be a multiple of the true one.", kLooksPolyploid));
    add_warnings(profile.summary.warnings, fit.warnings);
    add_warnings(profile.summary.warnings, warn_of_model(spectrum, model, positions, profile.ploidy));
    profile.valley = landmarks->valley;
    profile.model = model;
    return {};
}

}  // namespace

void model_genome(const ObservedSpectrum& spectrum, Profile& profile, const Workspace& workspace) {
    profile.why_no_model = fit_model(spectrum, profile, workspace);
    if (!profile.model)
        profile.summary.warnings.push_back(
            fmt::format("no genome size can be given, since {}.", profile.why_no_model));
}

double expected_kmers(const GenomeModel& model, double count) {
    return Mixture{model.coverage.value, model.overdispersion, model.peaks}.density(count);
}

}  // namespace spriss
