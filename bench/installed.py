"""Times an installed wheel's program and module beside the native build."""

import argparse
import filecmp
import statistics
from collections.abc import Callable
from itertools import cycle, islice, permutations
from pathlib import Path

import harness
from costs import counting
from harness import STANDARD_READS, compressed, simulated, timed

# Python's start and the import are left out: a notebook pays them once.
COUNT = """
import sys, time, spriss
file, mode, threads = sys.argv[1:]
start = time.perf_counter()
spriss.count(file, min_count=220, mode=mode, threads=int(threads), device="cpu").save("module.dump")
print(time.perf_counter() - start)
"""
ARRAYS = """
import sys, time, spriss
result = spriss.count(sys.argv[1], mode="exact")
start = time.perf_counter()
kmers, counts = result.kmers, result.counts
print(len(kmers), time.perf_counter() - start)
"""


def count_row(form: str, file: Path, mode: str, settings: argparse.Namespace) -> dict[str, object]:
    def options(name: str) -> list[object]:
        return counting(file, f"{'--exact' * (mode == 'exact')} -o {name}.dump", settings)

    python = [settings.prefix / "bin/python", "-c", COUNT, file, mode, settings.threads]
    runs: dict[str, Callable[[], float]] = {
        "native": lambda: timed(options("native")).seconds,
        "wheel": lambda: timed([settings.prefix / "bin/spriss", *options("wheel")[1:]]).seconds,
        "module": lambda: float(harness.output_of(*python)),
    }
    seconds: dict[str, list[float]] = {name: [] for name in runs}
    harness.warm([file])
    # In every order, since a run is quicker on pages that the last one has just freed.
    for order in islice(cycle(permutations(runs)), settings.repeats):
        for name in order:
            seconds[name].append(runs[name]())
    if not all(filecmp.cmp("native.dump", f"{name}.dump", shallow=False) for name in ("wheel", "module")):
        raise SystemExit(f"the wheel and the native build disagree: compare the dumps in {Path.cwd()}")
    native, program, module = map(statistics.median, seconds.values())
    return {
        "Job": f"{form}, {mode}",
        "Native, s": f"{native:.3g}",
        "The wheel's program, s": f"{program:.3g} ({program / native:.3f})",
        "spriss.count, s": f"{module:.3g} ({module / native:.3f})",
    }


def arrays_row(settings: argparse.Namespace) -> dict[str, object]:
    command = [settings.prefix / "bin/python", "-c", ARRAYS, simulated(reads=STANDARD_READS // 35)]
    runs = [harness.output_of(*command).split() for _ in range(3)]
    seconds = statistics.median(float(run[1]) for run in runs)
    return {"kmers and counts": f"{int(runs[0][0]):,} rows", "Seconds": f"{seconds:.3f}"}


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument("prefix", type=lambda text: Path(text).resolve(), help="an environment that has the wheel")
    parser.add_argument("--repeats", type=int, default=18, help="runs of each, taken in turns")
    settings = parser.parse_args()
    harness.enter_scratch(settings)
    plain = simulated(reads=STANDARD_READS)
    jobs = [("plain", plain, "sampled"), ("gzip", compressed(plain), "sampled"), ("plain", plain, "exact")]
    tables = [[count_row(*job, settings) for job in jobs], [arrays_row(settings)]]
    for table in tables:
        harness.print_table(table)
    harness.save(settings, "installed", tables)


if __name__ == "__main__":
    main()
