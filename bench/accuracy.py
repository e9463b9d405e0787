"""The paper's accuracy experiment on the standard workload, and on real reads, against KMC's counts."""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

import harness
import numpy as np
import plots
from numpy.typing import NDArray

Reals = NDArray[np.float64]

THRESHOLDS = (220, 440, 660, 880)
METHODS = {"binomial": [], "reads": ["--estimator", "reads"], "bags": ["--estimator", "bags"], "--verify": ["--verify"]}
DELTA = 0.1
# KMC lists k-mers from this count up. A reported one that it lacks is given a count of 0, and so breaks a guarantee.
LEAST_KNOWN = 20
REAL_SETS = (
    "SRR059298_subset.fastq.gz",
    "multiplex_bad_contam_1.fq.gz",
    "combined_reads.bam",
    "nextera_100K.fastq.gz",
    "pacbio_filtered.fastq",
    "sirv_e0_sorted.bam",
)


@dataclass
class Outcome:
    """Of one run. The arrays have an entry for each reported k-mer."""

    share: float
    theta_tilde: float
    exact: Reals
    estimated: Reals
    lower: Reals
    upper: Reals
    said_below: float = math.nan  # the share below the threshold, as the run estimated it


def run_spriss(words: harness.Words, truth: dict[str, int]) -> Outcome:
    harness.timed([harness.SPRISS, "count", *words, "--bounds", "-o", "out.tsv", "--summary", "s.json"])
    summary = harness.read_json("s.json")
    rows = [line.split("\t") for line in Path("out.tsv").read_text().splitlines()[1:]]
    estimated, lower, upper = (np.array([float(row[column]) for row in rows]) for column in (2, 5, 6))
    exact = np.array([truth.get(row[0], 0) for row in rows]) / summary["kmers"]
    share = summary["sampled_reads"] / summary["reads"]
    return Outcome(share, summary["theta_tilde"], exact, estimated, lower, upper, summary["share_below_threshold"])


def run_sakeima(frequencies: Reals, kmers: int, theta: float, seed: int) -> Outcome:
    """Samples k-mer positions, not reads. They are independent, so the sample can be drawn from the exact counts."""
    epsilon, size = theta - 2 / kmers, math.floor(0.9 / theta)
    bags = math.ceil(2 / (epsilon * size) ** 2 * (math.floor(math.log2(2 * size)) + math.log(1 / DELTA)))
    least_bags = (theta - epsilon / 2) * bags * size
    rng = np.random.default_rng(seed)
    occurrences = rng.multinomial(bags * size, np.append(frequencies, 0))[:-1]  # the last takes all rarer k-mers
    exact, occurrences = frequencies[occurrences >= least_bags], occurrences[occurrences >= least_bags]
    held = np.count_nonzero(rng.multinomial(occurrences, np.full(bags, 1 / bags)), axis=1)
    passed = held >= least_bags
    biased = held[passed] / (bags * size)
    upper = 1 - np.maximum(0, 1 - size * (biased + epsilon / 2)) ** (1 / size)
    theta_tilde = 1 - (1 - size * theta) ** (1 / size)
    return Outcome(
        bags * size / kmers,
        theta_tilde,
        exact[passed],
        occurrences[passed] / (bags * size),
        biased - epsilon / 2,
        upper,
    )


def score_rows(outcomes: list[Outcome], frequencies: Reals, theta: float) -> dict[str, object]:
    frequent = np.count_nonzero(frequencies >= theta)
    missed = [1 - np.count_nonzero(one.exact >= theta) / frequent if frequent else math.nan for one in outcomes]
    below = np.array([np.mean(one.exact < theta) for one in outcomes])
    said = np.array([one.said_below for one in outcomes])
    figures = {
        "Sampled": f"{outcomes[0].share:.1%}",
        "Missed": f"{np.mean(missed):.2%}",
        "Worst run": f"{max(missed):.2%}",
        "Below θ": f"{below.mean():.0%}",
        "Estimated": f"{said.mean():.0%}",
        "Worst estimate": f"{max(said - below, key=abs):+.2f}",
    }
    return {name: "-" if "nan" in text else text for name, text in figures.items()}


def score(outcomes: list[Outcome], frequencies: Reals, theta: float, kmers: int) -> dict[str, object]:
    errors = [np.abs(one.estimated - one.exact) / theta for one in outcomes]
    printed = 1 + 1e-6  # frequencies are written to seven digits
    guarantees = {
        "None under θ-ε": [one.exact.min() >= 2 / kmers for one in outcomes],
        "All from θ̃": [
            np.sum(one.exact >= one.theta_tilde) == np.sum(frequencies >= one.theta_tilde) for one in outcomes
        ],
        "Bounds": [np.all((one.lower <= one.exact * printed) & (one.exact <= one.upper * printed)) for one in outcomes],
    }
    return {
        **score_rows(outcomes, frequencies, theta),
        "Mean error/θ": f"{np.mean([error.mean() for error in errors]):.3f}",
        "Largest/θ": f"{max(error.max() for error in errors):.1f}",
        **{name: f"{sum(map(bool, held))}/{len(held)}" for name, held in guarantees.items()},
        "K-mers from θ̃": int(np.sum(frequencies >= outcomes[0].theta_tilde)),
    }


def count_exactly(reads: Path, settings: argparse.Namespace) -> tuple[dict[str, int], Reals, int]:
    """The counts, their frequencies, and the number of k-mer positions."""
    harness.kmc([reads], 31, LEAST_KNOWN, settings)
    harness.kmc_dump(settings)
    truth = harness.read_dump("kmc.dump")
    harness.timed([harness.SPRISS, "plan", reads, "--summary", "s.json"])
    kmers = harness.read_json("s.json")["kmers"]
    return truth, np.array(list(truth.values())) / kmers, kmers


def study_real_reads(settings: argparse.Namespace) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name in REAL_SETS:
        reads = plain = harness.real_data(name)
        if reads.suffix == ".bam":
            plain = harness.made_by(f"{reads.stem}.fq", ["samtools", "fastq", reads])
        truth, frequencies, kmers = count_exactly(plain, settings)
        theta = THRESHOLDS[0] / kmers
        words = [reads, "--min-count", THRESHOLDS[0], "-t", settings.threads]
        outcomes = [run_spriss([*words, "--seed", seed], truth) for seed in range(settings.seeds)]
        sizes = {
            "Frequent": int(np.sum(frequencies >= theta)),
            "Rows": round(np.mean([len(one.exact) for one in outcomes])),
        }
        rows.append({"Reads": name, **sizes, **score_rows(outcomes, frequencies, theta)})
    return rows


def study_standard_workload(settings: argparse.Namespace) -> list[dict[str, object]]:
    reads = harness.simulated(reads=harness.STANDARD_READS)
    truth, frequencies, kmers = count_exactly(reads, settings)
    rows = []
    for threshold in THRESHOLDS:
        theta, seeds = threshold / kmers, range(settings.seeds)
        common = [reads, "--min-count", threshold, "-t", settings.threads]
        runs = {
            name: [run_spriss([*common, *words, "--seed", seed], truth) for seed in seeds]
            for name, words in METHODS.items()
        }
        runs["SAKEIMA"] = [run_sakeima(frequencies, kmers, theta, seed) for seed in seeds]
        rows += [
            {"θt": threshold, "Method": name, **score(outcomes, frequencies, theta, kmers)}
            for name, outcomes in runs.items()
        ]
        if threshold == THRESHOLDS[0]:
            panels = {
                name: (runs[name][0].exact, runs[name][0].estimated) for name in ("binomial", "SAKEIMA", "--verify")
            }
            plots.accuracy(panels, theta, settings.out / "accuracy.png")
    return rows


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="runs of each method at each threshold")
    settings = parser.parse_args()
    harness.enter_scratch(settings)
    results = {"real": study_real_reads(settings), "standard": study_standard_workload(settings)}
    for rows in results.values():
        harness.print_table(rows)
    harness.save(settings, "accuracy", results)


if __name__ == "__main__":
    main()
