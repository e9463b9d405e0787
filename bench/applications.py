"""Accuracy and speed of compare, beside Simka, and of diff, beside KMC, on simulated communities."""

import argparse
import math
import shutil
from pathlib import Path

import harness
import numpy as np
from harness import SPRISS, Timing, median, timed

THETA = 3.5e-6  # a count of about 220 in a million reads
RHO = 2
MODES = {"sampled": [], "--verify": ["--verify"], "--exact": ["--exact"]}
# Millions of reads, and how far abundances drift from those that all share.
COMMUNITIES = [(1, 0.3), (1, 0.3), (1, 1), (1, 2), (2, 1), (3, 2)]
# As many pieces as the standard workload has, at a tenth of their length, so that about a dozen are frequent.
SHAPE = {"pieces": 8000, "piece_length": 2000}
PAIRS = {"close": (0, 1), "distant": (2, 3), "distant, unequal depth": (3, 4)}


def speed(ours: list[Timing], theirs: list[Timing]) -> dict[str, str]:
    a, b = median(ours).seconds, median(theirs).seconds
    return {"spriss, s": f"{a:.2f}", "Peer, s": f"{b:.1f}", "Ratio": f"{b / a:.1f}"}


def simka(files: list[Path], settings: argparse.Namespace) -> Timing:
    for folder in ("simka", "simka-temp"):
        shutil.rmtree(folder, ignore_errors=True)  # it would resume from them
    Path("simka.txt").write_text("".join(f"d{i}: {file}\n" for i, file in enumerate(files)))
    places = ["-in", Path("simka.txt").resolve(), "-out", "simka", "-out-tmp", Path("simka-temp").resolve()]
    return timed(["simka", *places, "-kmer-size", 31, "-abundance-min", 220, "-nb-cores", settings.threads])


def communities(**shape: float) -> list[Path]:
    return [
        harness.simulated(reads=millions * 1_000_000, drift=drift, seed=seed, **shape)
        for seed, (millions, drift) in enumerate(COMMUNITIES, 1)
    ]


def compare(files: list[Path], mode: str, settings: argparse.Namespace) -> Timing:
    return timed([SPRISS, "compare", *files, "--theta", THETA, *MODES[mode], "-t", settings.threads, "-o", f"./{mode}"])


def compare_speed_rows(files: list[Path], settings: argparse.Namespace) -> list[dict[str, object]]:
    ours: dict[str, list[Timing]] = {mode: [] for mode in MODES}
    theirs = []
    for _ in range(settings.repeats):
        harness.warm(files)
        theirs.append(simka(files, settings))
        for mode in MODES:
            ours[mode].append(compare(files, mode, settings))
    return [{"compare": mode, **speed(ours[mode], theirs)} for mode in MODES]


def compare_error_rows(name: str, files: list[Path], settings: argparse.Namespace) -> list[dict[str, object]]:
    for mode in MODES:
        compare(files, mode, settings)

    def largest_error(mode: str, distance: str) -> str:
        found, exact = (
            np.loadtxt(f"{one}/{distance}.tsv", skiprows=1, usecols=range(1, len(files) + 1))
            for one in (mode, "--exact")
        )
        return f"{np.abs(found - exact).max():.4f}"

    distances = ("bray-curtis", "bray-curtis-relative", "jaccard")
    return [
        {
            "Frequent pieces": name,
            "compare": mode,
            **{distance: largest_error(mode, distance) for distance in distances},
            "Warned": "close to the threshold" in Path(f"{mode}/report.html").read_text(),
        }
        for mode in ("sampled", "--verify")
    ]


def diff_with_kmc(
    files: list[Path], totals: list[int], settings: argparse.Namespace
) -> tuple[Timing, set[tuple[str, int]]]:
    """Counts both down to theta/rho, and dumps them. Joining the dumps is not timed."""
    timing = Timing(0, 0, 0)
    for file, total, name in zip(files, totals, "ab", strict=True):
        timing += harness.kmc([file], 31, math.floor(THETA / RHO * total), settings, name) + harness.kmc_dump(
            settings, name
        )
    counts = [harness.read_dump(f"{name}.dump") for name in "ab"]
    return timing, {
        (kmer, i + 1)
        for i, j in ((0, 1), (1, 0))
        for kmer, count in counts[i].items()
        if count / totals[i] >= THETA and count * totals[j] >= RHO * counts[j].get(kmer, 0) * totals[i]
    }


def diff_rows(pair: str, files: list[Path], settings: argparse.Namespace) -> list[dict[str, object]]:
    modes = ("--verify", "--no-verify")
    ours: dict[str, list[Timing]] = {mode: [] for mode in modes}
    theirs = []
    for _ in range(settings.repeats):
        for mode in modes:
            words = [
                *files,
                "--theta",
                THETA,
                mode,
                "-t",
                settings.threads,
                "-o",
                f"./{mode}.tsv",
                "--summary",
                "s.json",
            ]
            ours[mode].append(timed([SPRISS, "diff", *words]))
        timing, exact = diff_with_kmc(
            files, [one["kmers"] for one in harness.read_json("s.json")["datasets"]], settings
        )
        theirs.append(timing)
    rows: list[dict[str, object]] = []
    for mode in modes:
        found = {(row[0], int(row[1])) for row in map(str.split, Path(f"{mode}.tsv").read_text().splitlines()[1:])}
        rates = {
            "Missed": f"{len(exact - found) / max(1, len(exact)):.2%}",
            "False": f"{len(found - exact) / max(1, len(found)):.2%}",
        }
        rows.append(
            {"Pair": pair, "diff": mode, **speed(ours[mode], theirs), "True": len(exact), "Listed": len(found), **rates}
        )
    return rows


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each program, taken in turns")
    settings = parser.parse_args()
    harness.enter_scratch(settings)
    files = communities(**SHAPE)
    errors = compare_error_rows("about a dozen", files, settings)
    errors += compare_error_rows("one or two", communities(), settings)
    harness.print_table(errors)
    comparisons = compare_speed_rows(files, settings)
    harness.print_table(comparisons)
    differences = [row for name, pair in PAIRS.items() for row in diff_rows(name, [files[i] for i in pair], settings)]
    harness.print_table(differences)
    harness.save(settings, "applications", {"errors": errors, "compare": comparisons, "diff": differences})


if __name__ == "__main__":
    main()
