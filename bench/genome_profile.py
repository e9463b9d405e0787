"""profile beside KMC, ntCard and igzip, on the genome workload."""

import argparse
import shutil
import subprocess

import harness
from costs import in_turns
from genome import HISTOGRAM_ROWS, genome
from harness import SPRISS, Words, compressed, timed
from screen import row


def speed_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    threads, zipped = settings.threads, compressed(genome())
    commands: list[Words] = [
        [SPRISS, "profile", genome(), "-t", threads, "--histogram", "ours.tsv"],
        [SPRISS, "profile", genome(), "-t", threads, "--exact"],
        harness.kmc_command([genome()], 21, 1, settings),
        ["kmc_tools", "-hp", f"-t{threads}", "transform", "kmc", "histogram", "kmc.tsv", f"-cx{HISTOGRAM_ROWS}"],
    ]
    if shutil.which("ntcard"):
        commands.append(["ntcard", "-t", threads, "-k", 21, "-p", "ntcard", genome()])
    sampled, exact, counting, summing, *ntcard = in_turns(commands, genome(), settings)
    ours, igzip = in_turns([[SPRISS, "profile", zipped, "-t", threads], ["igzip", "-t", zipped]], zipped, settings)
    return [
        row("profile", sampled, "KMC", counting + summing),
        *(row("profile", sampled, "ntCard", timing) for timing in ntcard),
        row("profile --exact", exact, "KMC", counting + summing),
        row("profile, gzip", ours, "igzip -t", igzip),
    ]


def figure_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """The reads come through a pipe, so the larger workload needs no disk."""
    rows: list[dict[str, object]] = []
    for times in (1, 10):
        simulator = harness.random_simulator(diploid=20_000_000 * times, length=150, reads=4_000_000 * times)
        with subprocess.Popen(simulator, stdout=subprocess.PIPE) as reads:
            timing = timed([SPRISS, "profile", "-", "-t", settings.threads, "--summary", "s.json"], reads.stdout)
        summary = harness.read_json("s.json")
        rows.append(
            {
                "Genome workloads": times,
                "Counted": f"1 in {summary['one_in']}",
                "Size": f"{summary['genome_size']:,}",
                **{key: f"{summary[key]:.3%}" for key in ("heterozygosity", "error_rate")},
                "Warnings": len(summary["warnings"]),
                "Peak MB": f"{timing.megabytes:.0f}",
            }
        )
    return rows
