"""Jobs on saved results: combine beside kmc_tools, and one query."""

import argparse
import filecmp
from pathlib import Path

import harness
from costs import beside, in_turns
from harness import SPRISS, STANDARD_READS, median, simulated, timed

OPERATIONS = {"union": "union", "intersect": "intersect", "subtract": "kmers_subtract"}


def save_both(name: str, reads: Path, settings: argparse.Namespace) -> None:
    """As NAME.kff, kmc_NAME.kff, and kmc_NAME in KMC's own format."""
    harness.output_of(SPRISS, "count", reads, "--exact", "-o", f"{name}.kff")
    program, *words = harness.kmc_command([reads], 31, 1, settings, f"kmc_{name}")
    for more in ([], ["-okff"]):
        harness.output_of(program, *more, *words)


def combine_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """kmc_tools is timed on its own format and on KFF, and the faster counts."""
    for seed, name in enumerate("ab", 1):
        save_both(name, simulated(reads=STANDARD_READS // 5, seed=seed), settings)
    rows = []
    for ours, theirs in OPERATIONS.items():
        peer = ["kmc_tools", "-hp", f"-t{settings.threads}", "simple"]
        output = [theirs, "kmc", "-ci1", "-cs1000000000"]
        *timings, native, portable = in_turns(
            [
                [SPRISS, "combine", ours, "a.kff", "b.kff", "-t", settings.threads, "-o", "ours.kff"],
                [SPRISS, "combine", ours, "kmc_a.kff", "kmc_b.kff", "-t", settings.threads, "-o", "mixed.kff"],
                [*peer, "kmc_a", "kmc_b", *output],
                [*peer, "kmc_a.kff", "kmc_b.kff", theirs, "kmc_kff", *output[2:]],
            ],
            Path("a.kff"),
            settings,
            "ours.kff mixed.kff kmc.kmc_suf kmc_kff.kmc_suf",
        )
        harness.kmc_dump(settings)
        best = min(native, portable, key=lambda timing: timing.seconds)
        for timing, result, inputs in zip(timings, ("ours.kff", "mixed.kff"), ("ours", "KMC's"), strict=True):
            harness.output_of(SPRISS, "combine", "union", result, "-o", "spriss.dump")
            if not filecmp.cmp("spriss.dump", "kmc.dump", shallow=False):
                raise SystemExit(f"spriss and kmc_tools disagree: compare the two dumps in {Path.cwd()}")
            rows.append(beside(f"combine {ours}, {inputs}", timing, "kmc_tools simple", best))
    return rows


def query_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """On what `combine_rows` leaves."""
    harness.output_of(SPRISS, "combine", "union", "a.kff", "b.kff", "-o", "ours.kff", "--summary", "s.json")
    timing = median([timed([SPRISS, "query", "ours.kff", "ACGT" * 7 + "ACG"]) for _ in range(5 * settings.repeats)])
    rows = harness.read_json("s.json")["reported"]
    return [{"One query": f"{rows:,} rows", "Seconds": f"{timing.seconds:.3f}", "Peak MB": f"{timing.megabytes:.0f}"}]
