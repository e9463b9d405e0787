"""The genome workload: low thresholds, every k-mer and the histogram beside KMC, and its growth in little memory."""

import argparse
import filecmp
import subprocess
from pathlib import Path

import harness
from costs import in_turns, kmc_temporary_megabytes, temporary_megabytes
from harness import SPRISS, Timing, made_by, median, timed

HISTOGRAM_ROWS = 100_000


def genome(times: int = 1) -> Path:
    settings = {"diploid": 20_000_000 * times, "length": 150, "reads": 4_000_000 * times}
    return made_by(f"random-{harness.workload_name(settings)}", harness.random_simulator(**settings))


def exact(file: Path, options: str, settings: argparse.Namespace) -> list[object]:
    return [SPRISS, "count", file, "--exact", "-t", settings.threads, "--device", "cpu", *options.split()]


def require_same(ours: str, theirs: str) -> None:
    if not filecmp.cmp(ours, theirs, shallow=False):
        raise SystemExit(f"{ours} and {theirs} differ, in {Path.cwd()}")


def row(job: str, ours: Timing, theirs: Timing) -> dict[str, object]:
    return {
        "Job": job,
        "Seconds": f"{ours.seconds:.3g} / {theirs.seconds:.3g}",
        "Times as fast": f"{theirs.seconds / ours.seconds:.1f}",
        "CPU seconds": f"{ours.cpu_seconds:.3g} / {theirs.cpu_seconds:.3g}",
        "Peak MB": f"{ours.megabytes:.0f} / {theirs.megabytes:.0f}",
    }


def check_rows(options: str, settings: argparse.Namespace) -> None:
    """That genome.kff holds KMC's counts, and is the same in little memory."""
    harness.kmc_dump(settings)
    timed([SPRISS, "combine", "union", "genome.kff", "-o", "spriss.dump"])
    require_same("spriss.dump", "kmc.dump")
    timed(exact(genome(), f"{options} --memory 128M -o tight.kff", settings))
    require_same("tight.kff", "genome.kff")
    for name in ("spriss.dump", "kmc.dump", "tight.kff"):
        Path(name).unlink()


def speed_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    rows = []
    for k, least in ((21, 2), (31, 2), (21, 1)):
        options = f"-k {k} --min-count {least}"
        commands = [
            harness.kmc_command([genome()], k, least, settings),
            exact(genome(), f"{options} -o genome.kff", settings),
        ]
        if least == 1:
            histogram = f"{options} --no-rows --histogram ours.tsv --histogram-max {HISTOGRAM_ROWS}"
            summing = ["kmc_tools", "-hp", f"-t{settings.threads}", "transform", "kmc", "histogram", "kmc.tsv"]
            commands += [[*summing, f"-cx{HISTOGRAM_ROWS}"], exact(genome(), histogram, settings)]
        kmc, ours, *histograms = in_turns(commands, genome(), settings, "genome.kff")
        check_rows(options, settings)
        rows.append(row(f"k = {k}, " + ("every k-mer" if least == 1 else f"--min-count {least}"), ours, kmc))
        if histograms:
            require_same("ours.tsv", "kmc.tsv")
            rows.append(row(f"k = {k}, only the histogram", histograms[1], kmc + histograms[0]))
    return rows


def growth_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """It needs 25 GB of disk."""
    options = "-k 21 --min-count 2 --memory 1G -o genome.kff"
    runs: dict[int, list[Timing]] = {1: [], 10: []}
    for _ in range(settings.repeats):
        for times, timings in runs.items():
            Path("genome.kff").unlink(missing_ok=True)
            harness.warm([genome(times)])
            subprocess.run(["sync"], check=True)
            timings.append(timed(exact(genome(times), options, settings)))
    small, large = map(median, runs.values())
    ours = temporary_megabytes(exact(genome(10), options, settings))
    Path("genome.kff").unlink()
    theirs = kmc_temporary_megabytes(genome(10), 21, 2, settings)
    return [
        {
            "From 1 to 10 genome workloads": options.removesuffix(" -o genome.kff"),
            "Seconds": f"{small.seconds:.3g} to {large.seconds:.3g} ({large.seconds / small.seconds:.1f} times)",
            "Peak MB": f"{small.megabytes:.0f} to {large.megabytes:.0f}",
            "Temporary MB at 10": f"{ours:.0f} / {theirs:.0f} ({ours / theirs:.2f} of KMC's)",
        }
    ]
