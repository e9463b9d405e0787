"""Speed and memory of the group test, beside KMC's count of the same samples, and of compare on many datasets."""

import argparse
import json
import statistics
from pathlib import Path

import harness
from cohort import Cohort
from harness import SPRISS, Timing, median, timed

THETA = 3.5e-6  # a count of about 220 in a million reads
SAMPLES = 24
MANY_SAMPLES = (50, 100, 200)
MANY_DATASETS = 2000


def cohort_sheet(samples: int, reads: int) -> Path:
    folder = harness.CACHE / "workloads" / f"cohort-{samples}x{reads}"
    if not (folder / "sheet.csv").exists():
        simulator = harness.ROOT / "build/spriss-simulate"
        Cohort(simulator, harness.real_data("genomes.fa"), 1000, 2000, reads, samples).write(folder)
    return folder / "sheet.csv"


def files_of(sheet: Path) -> list[Path]:
    return [sheet.parent / row.split(",")[1] for row in sheet.read_text().splitlines()[1:]]


def test_groups(sheet: Path, settings: argparse.Namespace, *more: str) -> Timing:
    design = ["--samples", sheet, "--by", "group", "--covariate", "batch", "--theta", THETA]
    outputs = ["-o", "hits.tsv", "--matrix", "m.tsv", "--contigs", "c.fa", "--report", "r.html", "--summary", "s.json"]
    return timed([SPRISS, "diff", *design, *outputs, "-t", settings.threads, *more])


def beside_kmc(name: str, sheet: Path, settings: argparse.Namespace) -> list[dict[str, object]]:
    modes = {"": [], " --verify": ["--verify"]}
    ours: dict[str, list[Timing]] = {mode: [] for mode in modes}
    theirs = []
    for _ in range(settings.repeats):
        harness.warm(files_of(sheet))
        # A test needs the low counts too, so KMC keeps what it keeps by default: all but those of 1.
        theirs.append(sum((harness.kmc([file], 31, 2, settings) for file in files_of(sheet)), Timing(0, 0, 0)))
        for mode, words in modes.items():
            ours[mode].append(test_groups(sheet, settings, *words))
    return [
        {
            "Job": name + mode,
            "spriss, s": f"{median(timings).seconds:.2f}",
            "KMC, s": f"{median(theirs).seconds:.1f}",
            "Ratio": f"{median(theirs).seconds / median(timings).seconds:.1f}",
            "Peak, MB": f"{median(timings).megabytes:.0f}",
        }
        for mode, timings in ours.items()
    ]


def gzipped(sheet: Path) -> Path:
    path = sheet.with_name("gzip.csv")
    if not path.exists():
        harness.output_of("pigz", "-4", "--keep", "--force", *files_of(sheet))
        path.write_text(sheet.read_text().replace(".fq", ".fq.gz"))
    return path


def many_samples(settings: argparse.Namespace) -> list[dict[str, object]]:
    """200 samples of a million reads would fill 46 GB. So each joins four of 24 files, in a mix of its own."""
    parts = cohort_sheet(SAMPLES, 250_000)
    files = files_of(parts)
    rows: list[dict[str, object]] = []
    for samples in MANY_SAMPLES:
        lines = ["sample,fastq_1,group,batch"]
        for i in range(samples):
            first, step = i % SAMPLES, 2 * (1, 2, 3, 5, 7, 9, 10, 11, 1)[i // SAMPLES]
            mixed = [files[(first + j * step) % SAMPLES] for j in range(4)]
            lines += [f"m{i},{file},group {i % 2},batch {i % 3}" for file in mixed]
        Path("many.csv").write_text("\n".join(lines) + "\n")
        harness.warm(files)
        timing = median([test_groups(Path("many.csv"), settings, "--memory", "1G") for _ in range(settings.repeats)])
        rows.append(
            {
                "Samples": samples,
                "Tested": harness.read_json("s.json")["tested"],
                "spriss, s": f"{timing.seconds:.1f}",
                "For each, s": f"{timing.seconds / samples:.3f}",
                "Peak, MB": f"{timing.megabytes:.0f}",
            }
        )
    return rows


def many_datasets(settings: argparse.Namespace) -> list[dict[str, object]]:
    """Each is so small that nearly all the time goes on what grows with the square of their number."""
    shape = {"reads": 4, "pieces": 20, "piece_length": 100, "drift": 2}
    files = [
        harness.made_by(f"tiny-{seed}.fq", harness.random_simulator(**shape, seed=seed))
        for seed in range(MANY_DATASETS)
    ]
    words = [SPRISS, "compare", *files, "--exact", "-t", settings.threads, "-o", "many", "--summary", "s.json"]
    timing = median([timed(words) for _ in range(settings.repeats)])
    timer = [
        harness.ROOT / "build/spriss-inner-loops",
        "--benchmark_filter=tree_and_coordinates",
        "--benchmark_format=json",
    ]
    runs = [json.loads(harness.output_of(*timer))["benchmarks"] for _ in range(settings.repeats)]
    alone = max(statistics.median(run["real_time"] for run in same) for same in zip(*runs, strict=True))
    return [
        {
            "Datasets": MANY_DATASETS,
            "All of compare, s": f"{timing.seconds:.2f}",
            "Tree and coordinates, s": f"{alone:.2f}",
        }
    ]


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each program, taken in turns")
    settings = parser.parse_args()
    harness.enter_scratch(settings)
    sheet = cohort_sheet(SAMPLES, 1_000_000)
    results = {
        "speed": beside_kmc("FASTQ", sheet, settings) + beside_kmc("gzip", gzipped(sheet), settings),
        "samples": many_samples(settings),
        "datasets": many_datasets(settings),
    }
    for rows in results.values():
        harness.print_table(rows)
    harness.save(settings, "groups", results)


if __name__ == "__main__":
    main()
