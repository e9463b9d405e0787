"""--skim beside a whole scan: its time, warm and cold, and its accuracy against KMC's counts."""

import argparse
import os
import shutil
import statistics
from collections.abc import Sequence
from pathlib import Path

import harness
from harness import SPRISS, STANDARD_READS, Timing, made_by, median, simulated, timed

PARTS = ["speed", "largest", "accuracy", "order"]
# A count at which the small real sets can be skimmed.
REAL_THRESHOLD = 440


def forget(file: Path) -> None:
    """Drops it from the page cache. A hypervisor's or a server's cache may still hold it."""
    with file.open("rb") as opened:
        os.fsync(opened.fileno())
        os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def count_words(file: Path, options: str, settings: argparse.Namespace) -> list[object]:
    words = [*options.split(), "-t", settings.threads, "--device", "cpu", "-o", "out.dump", "--summary", "s.json"]
    return [SPRISS, "count", file, *words]


def speed_row(
    name: str, file: Path, theta: float, cache: str, settings: argparse.Namespace, repeats: int
) -> dict[str, object]:
    runs: dict[str, list[Timing]] = {"": [], "--skim": []}
    if cache == "warm":
        harness.warm([file])
    for _ in range(repeats):
        for option, timings in runs.items():
            if cache == "cold":
                forget(file)
            timings.append(timed(count_words(file, f"--theta {theta} {option}", settings)))
    summary = harness.read_json("s.json")
    whole, skim = (median(timings).seconds for timings in runs.values())
    return {
        "Input": f"{name}, {file.stat().st_size / 1e9:.2g} GB",
        "θ": theta,
        "Cache": cache,
        "Skim, s": f"{skim:.3g}" if summary["skimmed"] else "not skimmed",
        "Scan, s": f"{whole:.3g}",
        "Share of its time": f"{skim / whole:.2g}",
        "Share read": f"{summary['bytes_read'] / file.stat().st_size:.2%}",
    }


def speed_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    plain = simulated(reads=STANDARD_READS)
    files = {"Plain": plain, "BGZF": harness.compressed(plain, "bgzip")}
    cases = [("A tenth of the reads", simulated(reads=STANDARD_READS // 10), 1e-5, "warm")]
    cases += [(*file, theta, cache) for cache in ("warm", "cold") for file in files.items() for theta in (1e-5, 1e-6)]
    return [
        speed_row(*case, settings, settings.repeats if case[3] == "cold" else 5 * settings.repeats) for case in cases
    ]


def largest_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """Copies of the standard workload, in nine tenths of the free disk."""
    plain, large = simulated(reads=STANDARD_READS), Path("largest.fq")
    copies = int(min(0.9 * shutil.disk_usage(".").free, settings.most_gb * 1e9) // plain.stat().st_size)
    try:
        with large.open("wb") as out:
            for _ in range(copies):
                with plain.open("rb") as source:
                    shutil.copyfileobj(source, out, 1 << 24)
        return [speed_row(f"{copies} copies", large, 1e-5, "cold", settings, 1)]
    finally:
        large.unlink()


def accuracy_rows(
    name: str, files: Sequence[Path], threshold: str, settings: argparse.Namespace
) -> list[dict[str, object]]:
    """The files hold the same reads, and KMC counts the first."""
    timed([SPRISS, "plan", files[0], *threshold.split(), "--summary", "s.json"])
    whole = harness.read_json("s.json")
    harness.kmc(files[:1], 31, whole["min_count"], settings)
    harness.kmc_dump(settings)
    truth = harness.read_dump("kmc.dump")
    rows: list[dict[str, object]] = []
    for file, option in [(files[0], ""), *((file, "--skim") for file in files)]:
        missed, errors, summaries = [], [], []
        for seed in range(settings.seeds):
            timed(count_words(file, f"{threshold} {option} --seed {seed}", settings))
            found = harness.read_dump("out.dump")
            summaries.append(harness.read_json("s.json"))
            missed.append(len(truth.keys() - found.keys()) / len(truth))
            errors.append(statistics.mean(abs(found[kmer] / truth[kmer] - 1) for kmer in truth.keys() & found.keys()))
        rows.append(
            {
                "Reads": f"{name}: {file.name}",
                "Skimmed": f"{sum(one['skimmed'] for one in summaries)}/{settings.seeds}" if option else "not asked",
                "Frequent": len(truth),
                "Missed": f"{statistics.mean(missed):.2%}",
                "Worst run": f"{max(missed):.2%}",
                "Mean relative error": f"{statistics.mean(errors):.3f}",
                "Worst error of t": f"{max(abs(one['kmers'] / whole['kmers'] - 1) for one in summaries):.2%}",
            }
        )
    return rows


def as_fastq(name: str) -> Path:
    reads = harness.real_data(name)
    command = ["samtools", "fastq"] if reads.suffix == ".bam" else ["gzip", "-dcf"]
    return made_by(f"{name.split('.')[0]}.fq", [*command, reads])


def study_accuracy(settings: argparse.Namespace) -> list[dict[str, object]]:
    plain = simulated(reads=STANDARD_READS)
    by_sequence = "paste - - - - <$0 | LC_ALL=C sort -t$'\\t' -k2,2 -S 25% | tr '\\t' '\\n'"
    halves = [simulated(reads=STANDARD_READS // 2, community=community) for community in (0, 1)]
    same = [plain, harness.compressed(plain, "bgzip"), made_by("sorted.fq", ["bash", "-c", by_sequence, plain])]
    rows = accuracy_rows("Standard", same, "--theta 1e-6", settings)
    rows += accuracy_rows("Two communities", [made_by("halves.fq", ["cat", *halves])], "--theta 1e-6", settings)
    for name in ("SRR059298_subset.fastq.gz", "sirv_e0_sorted.bam"):
        rows += accuracy_rows("Real", [as_fastq(name)], f"--min-count {REAL_THRESHOLD}", settings)
    return rows


def order_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """How often files in the sequencer's order are read whole."""
    names = [
        "SRR059298_subset.fastq.gz",
        "multiplex_bad_contam_1.fq.gz",
        "nextera_100K.fastq.gz",
        "pacbio_filtered.fastq",
    ]
    rows: list[dict[str, object]] = []
    simulation = simulated(reads=STANDARD_READS // 10)
    # As BGZF, the real sets of short reads are too small to skim.
    for file in [*map(as_fastq, names), simulation, harness.compressed(simulation, "bgzip")]:
        notes = []
        for seed in range(20 * settings.seeds):
            timed(
                [SPRISS, "plan", file, "--min-count", REAL_THRESHOLD, "--skim", "--seed", seed, "--summary", "s.json"]
            )
            notes += harness.read_json("s.json")["notes"][:1]
        why = " ".join(sorted(set(notes)))
        rows.append({"Reads": file.name, "Read whole": f"{len(notes)}/{20 * settings.seeds}", "Why": why})
    return rows


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument("--only", choices=PARTS, help="one part; largest fills the disk, and runs only when named")
    parser.add_argument("--repeats", type=int, default=3, help="cold runs; five times as many warm ones")
    parser.add_argument("--seeds", type=int, default=5, help="for accuracy; twenty times as many for order")
    parser.add_argument("--most-gb", type=float, default=1000, help="for the largest file")
    settings = parser.parse_args()
    harness.enter_scratch(settings)
    results = {}
    for part, study in zip(PARTS, [speed_rows, largest_rows, study_accuracy, order_rows], strict=True):
        if part == settings.only or (not settings.only and part != "largest"):
            results[part] = study(settings)
            harness.print_table(results[part])
    harness.save(settings, "skim", results)


if __name__ == "__main__":
    main()
