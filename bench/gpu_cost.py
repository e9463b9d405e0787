"""Counts the CUDA engine's work on the PTX runner. These are counts from an interpreter, and not times on a GPU."""

import argparse
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness import CACHE, ROOT, made_by, print_table, random_simulator, read_json, simulated, workload_name


@dataclass(frozen=True)
class Job:
    name: str
    reads: Path
    options: str
    memory: str = "320M"


def made_up(**settings: int) -> Path:
    return made_by("random-" + workload_name(settings), random_simulator(**settings))


def jobs() -> list[Job]:
    def community(reads: int) -> Path:
        return made_up(pieces=8250, piece_length=400, reads=reads)

    small = community(200_000)
    return [
        Job("Metagenome", simulated(reads=200_000), "--exact --min-count 22"),
        Job("Genome", made_up(diploid=500_000, length=150, reads=100_000), "--exact --min-count 2"),
        Job("k = 63", small, "--exact --min-count 220 -k 63"),
        Job("GPU of 6M, 30,000 reads", community(30_000), "--exact --min-count 220", "6M"),
        Job("GPU of 6M, 120,000 reads", community(120_000), "--exact --min-count 220", "6M"),
        Job("Tally", small, "--min-count 220 --verify"),
        Job("Histogram", small, "--exact --min-count 220 --histogram /dev/null"),
        Job("Sampled", small, "--min-count 220"),
        Job("Exact", small, "--exact --min-count 220"),
        Job("Every k-mer", small, "--exact"),
        Job("Every k-mer, few repeated", made_up(diploid=50_000_000, reads=100_000), "--exact"),
    ]


def measure(job: Job, program: Path, stem: Path) -> dict[str, object]:
    counters, summary_file = f"{stem}.counters.json", f"{stem}.summary.json"
    command = [str(program), "count", str(job.reads), *job.options.split(), "--quiet", "--threads", "1"]
    settings = {"PTX_RUNNER_MEMORY": job.memory, "PTX_RUNNER_COUNTERS": counters, "PTX_RUNNER_RACES": "0"}
    rows = subprocess.check_output(
        [*command, "--device", "cuda", "--summary", summary_file], env={**os.environ, **settings}
    )
    if rows != subprocess.check_output([*command, "--device", "cpu"]):
        raise SystemExit(f"{job.name}: the CUDA engine's rows differ from the CPU engine's")

    summary = read_json(summary_file)
    positions = summary["sampled_kmers" if summary["mode"] == "sampled" else "kmers"]
    # The runner's earlier jobs are the self-test, and with --verify, the count of the sample.
    last = read_json(counters)["jobs"][-1]
    counts = {**last["total"], **last["host"]}

    def each(*names: str) -> str:
        return f"{sum(counts[name] for name in names) / positions:.3g}"

    return {
        "Job": job.name,
        "Options": job.options,
        "Positions": f"{positions:,}",
        "Warp instructions": each("warp_instructions"),
        "DRAM bytes": each("dram_bytes_read", "dram_bytes_written"),
        "PCIe bytes": each("bytes_to_device", "bytes_to_host"),
        "Busiest atomics": each("hottest_address_atomics"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runner", type=Path, default=os.environ.get("SPRISS_PTX_RUNNER"), help="its sources")
    parser.add_argument(
        "--program", type=Path, help="a spriss that is built on the runner, in place of this checkout's"
    )
    parser.add_argument("--out", type=Path, default=CACHE / "results/gpu-cost", help="for each job's counters")
    settings = parser.parse_args()
    if settings.program is None:
        if settings.runner is None:
            parser.error("name the PTX runner's folder with --runner or SPRISS_PTX_RUNNER")
        subprocess.run([settings.runner / "build-spriss", ROOT, ROOT / "build-ptx"], stdout=2, check=True)
        settings.program = ROOT / "build-ptx/spriss"
    settings.out.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        rows = [pool.submit(measure, job, settings.program, settings.out / str(i)) for i, job in enumerate(jobs())]
    print("For each k-mer position, counted by an interpreter of PTX. It is not a GPU.\n")
    print_table([row.result() for row in rows])
    print(f"The counters of each kernel are in {settings.out}, numbered by row from 0. The runner's `cost` lists them.")


if __name__ == "__main__":
    main()
