"""Jobs whose peer is not KMC's time: scanning beside igzip and samtools, verifying beside counting, and disk."""

import argparse
import filecmp
import re
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import harness
from harness import SPRISS, STANDARD_READS, Timing, Words, compressed, made_by, median, simulated, timed


def in_turns(commands: Sequence[Words], file: Path, settings: argparse.Namespace, outputs: str = "") -> list[Timing]:
    """`outputs` are removed before each round, since replacing a large file costs the file system seconds."""
    harness.warm([file])
    rounds = []
    for _ in range(settings.repeats):
        for name in outputs.split():
            Path(name).unlink(missing_ok=True)
        rounds.append([timed(words) for words in commands])
    return [median(timings) for timings in zip(*rounds, strict=True)]


def beside(job: str, ours: Timing, peer: str, theirs: Timing) -> dict[str, object]:
    return {
        "Job": job,
        "Peer": peer,
        "Seconds": f"{ours.seconds:.3g} / {theirs.seconds:.3g}",
        "Share of its time": f"{ours.seconds / theirs.seconds:.2f}",
        "Share of its CPU time": f"{ours.cpu_seconds / theirs.cpu_seconds:.2f}",
    }


def counting(file: Path, options: str, settings: argparse.Namespace) -> list[object]:
    return [SPRISS, "count", file, "--min-count", 220, "-t", settings.threads, "--device", "cpu", *options.split()]


def time_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    plain = simulated(reads=STANDARD_READS)
    gzip = compressed(plain)
    igzip, planned, counted, verified, alone = in_turns(
        [
            ["igzip", "-t", gzip],
            [SPRISS, "plan", gzip, "-t", settings.threads],
            counting(gzip, "-o gzip.dump", settings),
            counting(gzip, "--verify -o gzip.dump", settings),
            [SPRISS, "plan", gzip, "-t", 1],
        ],
        gzip,
        settings,
    )
    rows = [
        beside("plan, gzip", planned, "igzip -t", igzip),
        beside("--min-count 220, gzip", counted, "igzip -t", igzip),
        beside("--verify, gzip", verified, "igzip -t", igzip),
        beside("plan, gzip, one thread", alone, "igzip -t", igzip),
    ]

    bam = made_by("reads.bam", ["samtools", "import", "-O", "bam", "-0", simulated(reads=STANDARD_READS // 5)])
    for file in (bam, made_by("reads.cram", ["samtools", "view", "-C", bam])):
        peer = ["samtools", "view", f"-@{settings.threads}", "-c"]
        ours, theirs = in_turns([[SPRISS, "plan", file, "-t", settings.threads], [*peer, file]], file, settings)
        rows.append(beside(f"plan, {file.suffix[1:].upper()}", ours, " ".join(peer), theirs))

    for options in ("-k 11", "--memory 200M"):
        commands = [counting(plain, f"{options} --{mode} -o {mode}.dump", settings) for mode in ("verify", "exact")]
        ours, theirs = in_turns(commands, plain, settings)
        if not filecmp.cmp("verify.dump", "exact.dump", shallow=False):
            print(f"With {options}, --verify missed some of the k-mers of --exact.")
        rows.append(beside(f"--verify {options}", ours, f"--exact {options}", theirs))
    return rows


def pair_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """The mates are the two halves of each simulated read."""
    fragments = simulated(reads=STANDARD_READS // 4, length=200)
    halving = (
        'NR % 4 == 1 { $0 = $1 " " mate } '
        "NR % 2 == 0 { half = int(length($0) / 2); $0 = substr($0, (mate - 1) * half + 1, half) } 1"
    )
    mates = [compressed(made_by(f"mates_{n}.fq", ["awk", "-v", f"mate={n}", halving, fragments])) for n in (1, 2)]
    timed([SPRISS, "count", *mates, "--min-count", 220, "-o", "frequent.kff"])
    rows = []
    for words in (
        ["count", *mates, "--min-count", 220, "--device", "cpu", "-o", "mates.kff"],
        ["sample", *mates, "--min-count", 220, "-o", "mates.fq"],
        ["filter", "frequent.kff", *mates, "-o", "mates.fq"],
    ):
        # Each begins by removing its output, since replacing a large file is slow.
        command = ["sh", "-c", 'rm -f mates.fq; exec "$@"', "sh", SPRISS, *words, "-t", settings.threads]
        paired, single = in_turns([[*command, "--paired"], command], mates[0], settings)
        rows.append(beside(f"{words[0]} --paired, two gzip files", paired, "without --paired", single))
    return rows


def temporary_megabytes(words: Words) -> float:
    """The files have no names, and only grow, so they are watched through the process's descriptors."""
    folder = Path("spill").resolve()
    folder.mkdir(exist_ok=True)
    most = 0
    with subprocess.Popen([*map(str, words), "--quiet", "--tmp-dir", folder]) as process:
        while process.poll() is None:
            with suppress(OSError):
                links = Path(f"/proc/{process.pid}/fd").iterdir()
                most = max(most, sum(link.stat().st_size for link in links if link.readlink().parent == folder))
            time.sleep(0.01)
    if process.returncode != 0:
        raise SystemExit(f"{words} failed")
    return most / 1e6


def kmc_temporary_megabytes(file: Path, k: int, min_count: int, settings: argparse.Namespace) -> float:
    report = harness.output_of(*harness.kmc_command([file], k, min_count, settings))
    return float(re.findall(r"Tmp size\s*: (\d+)MB", report)[0])


def disk_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    plain = simulated(reads=STANDARD_READS)
    rows: list[dict[str, object]] = []
    for k in (21, 31):
        ours = temporary_megabytes(counting(plain, f"-k {k} --exact --memory 256M -o spriss.dump", settings))
        theirs = kmc_temporary_megabytes(plain, k, 220, settings)
        harness.kmc_dump(settings)
        if not filecmp.cmp("spriss.dump", "kmc.dump", shallow=False):
            raise SystemExit(f"spriss and KMC disagree: compare the two dumps in {Path.cwd()}")
        rows.append(
            {
                "--exact --memory 256M --min-count 220": f"k = {k}",
                "Temporary MB": f"{ours:.0f} / {theirs:.0f}",
                "Share of KMC's": f"{ours / theirs:.2f}",
            }
        )
    return rows
