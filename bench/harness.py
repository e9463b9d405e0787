"""What the studies share: workloads, timed runs, KMC, and reports."""

import argparse
import json
import os
import platform
import re
import statistics
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

ROOT = Path(__file__).resolve().parents[1]
SPRISS = ROOT / "build/spriss"
CACHE = Path(os.environ.get("SPRISS_CACHE", Path.home() / ".cache/spriss")).resolve()
STANDARD_READS = 10_000_000

Words = Sequence[object]


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __add__(self, other: "Timing") -> "Timing":
        return Timing(
            self.seconds + other.seconds, self.cpu_seconds + other.cpu_seconds, max(self.megabytes, other.megabytes)
        )


def median(timings: Sequence[Timing]) -> Timing:
    """Of the times, with the highest peak of memory."""
    return Timing(
        statistics.median(one.seconds for one in timings),
        statistics.median(one.cpu_seconds for one in timings),
        max(one.megabytes for one in timings),
    )


def output_of(*words: object) -> str:
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, check=True).stdout


def timed(words: Words, stdin: IO[bytes] | None = None) -> Timing:
    """The whole process. GNU time starts it, since a child of this one would inherit our peak of memory."""
    command = ["/usr/bin/time", "-f", "%U %S %M", "-o", "time.txt", *map(str, words)]
    start = time.perf_counter()
    done = subprocess.run(command, stdin=stdin, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(command[5:])} failed:\n{done.stderr}")
    user, system, kilobytes = map(float, Path("time.txt").read_text().split())
    return Timing(seconds, user + system, kilobytes * 1024 / 1e6)


def read_json(path: str) -> dict[str, Any]:
    return dict(json.loads(Path(path).read_text()))


def warm(files: Iterable[Path]) -> None:
    subprocess.run(["cat", *files], stdout=subprocess.DEVNULL, check=True)


def made_by(name: str, words: Words) -> Path:
    """A cached file, which is what the command prints."""
    path = CACHE / "workloads" / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{name}.partial")
        with partial.open("wb") as file:
            subprocess.run([str(word) for word in words], stdout=file, check=True)
        partial.rename(path)
    return path


def real_data(name: str) -> Path:
    for group in ("genomes", "accuracy"):
        if not (CACHE / "data" / name).exists():
            subprocess.run([ROOT / "scripts/fetch-data", group], check=True)
    return CACHE / "data" / name


def random_simulator(**settings: float) -> list[str]:
    options = [word for name, value in settings.items() for word in (f"--{name.replace('_', '-')}", str(value))]
    return [str(ROOT / "build/spriss-simulate"), *options]


def simulator(**settings: float) -> list[str]:
    return [*random_simulator(**settings), "--genomes", str(real_data("genomes.fa"))]


def workload_name(settings: Mapping[str, float]) -> str:
    return "-".join(f"{name}{value}" for name, value in settings.items()) + ".fq"


def simulated(**settings: float) -> Path:
    return made_by(workload_name(settings), simulator(**settings))


def compressed(path: Path, program: str = "pigz -4") -> Path:
    return made_by(f"{path.stem}-{program.replace(' -', '')}.fq.gz", [*program.split(), "-c", path])


def is_bgzf(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(14)
    return head[3:4] == b"\x04" and head[12:] == b"BC"


def kmc_command(
    files: Sequence[Path], k: int, min_count: int, settings: argparse.Namespace, name: str = "kmc"
) -> Words:
    Path("kmc.list").write_text("".join(f"{file}\n" for file in files))
    flags = ["-hp", f"-f{settings.kmc_format}", f"-k{k}", f"-t{settings.threads}", f"-m{settings.kmc_memory}"]
    return ["kmc", *flags, f"-ci{min_count}", "-cs1000000000", "@kmc.list", name, "."]


def kmc(files: Sequence[Path], k: int, min_count: int, settings: argparse.Namespace, name: str = "kmc") -> Timing:
    return timed(kmc_command(files, k, min_count, settings, name))


def kmc_dump(settings: argparse.Namespace, name: str = "kmc") -> Timing:
    return timed(["kmc_tools", "-hp", f"-t{settings.threads}", "transform", name, "dump", "-s", f"{name}.dump"])


def read_dump(path: str) -> dict[str, int]:
    with Path(path).open() as lines:
        return {kmer: int(count) for kmer, count in map(str.split, lines)}


def option_parser(purpose: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=purpose, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--threads", type=int, default=2, help="for every program")
    parser.add_argument("--kmc-memory", type=int, default=2, help="KMC's -m; give it the one at which it is fastest")
    parser.add_argument("--kmc-format", default="q", choices=["q", "a", "m", "bam"], help="KMC's -f")
    parser.add_argument(
        "--out", type=lambda text: Path(text).resolve(), default=CACHE / "results", help="for JSON and plots"
    )
    return parser


def enter_scratch(settings: argparse.Namespace) -> None:
    for folder in (settings.out, CACHE / "scratch"):
        folder.mkdir(parents=True, exist_ok=True)
    os.chdir(CACHE / "scratch")


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    if not rows:
        return
    cells = [list(rows[0]), ["---"] * len(rows[0]), *([str(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)) + " |")
    print(flush=True)


def save(settings: argparse.Namespace, name: str, results: object) -> None:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    machine = {
        "processor": processor[1] if processor else platform.machine(),
        "cores": len(os.sched_getaffinity(0)),
        "threads": settings.threads,
        "kernel": platform.release(),
        "kmc": output_of("kmc", "--version").splitlines()[0],
        "spriss doctor": output_of(SPRISS, "doctor").splitlines(),
    }
    path = settings.out / f"{name}.json"
    path.write_text(json.dumps({"machine": machine, "results": results}, indent=1, default=vars) + "\n")
    print(f"{machine['processor']}, {settings.threads} threads. Everything is in {path}")
