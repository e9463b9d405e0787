"""Times spriss beside KMC, on the simulated workloads or on your own files, and checks it against KMC's counts."""

import argparse
import filecmp
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import answers
import costs
import genome
import genome_profile
import harness
import plots
import saved
import screen
from harness import SPRISS, STANDARD_READS, Timing, compressed, median, real_data, simulated, timed

MOST_MISSED = 0.05
PARTS = ["standard", "genome", "other", "long", "saved", "answers", "screen", "profile", "costs", "scaling"]


@dataclass
class Job:
    name: str
    words: list[str] = field(default_factory=list)
    vectors: str = ""
    timings: list[Timing] = field(default_factory=list)
    summaries: list[dict[str, Any]] = field(default_factory=list)
    check: str = ""

    def stage(self, name: str) -> float:
        return statistics.median(float(summary["seconds"].get(name, 0)) for summary in self.summaries)


@dataclass
class Case:
    """One question to KMC, and the jobs of spriss that answer the same."""

    files: list[Path]
    jobs: list[Job]
    min_count: int = 220
    k: int = 31
    peers: dict[str, list[Timing]] = field(default_factory=dict)


def standard_cases() -> list[Case]:
    plain = simulated(reads=STANDARD_READS)

    def modes(form: str) -> list[Job]:
        return [Job(f"{form}{' '.join(words) or 'sampled'}, 220", words) for words in ([], ["--verify"], ["--exact"])]

    jobs = modes("plain, ")
    if "AVX3" in harness.output_of(SPRISS, "doctor"):
        jobs.append(Job("plain, sampled, 220, AVX2 alone", vectors="AVX2"))
    return [
        Case([compressed(plain)], modes("gzip, ")),
        Case([plain], jobs),
        Case([plain], [Job("plain, sampled, 880")], min_count=880),
    ]


def other_cases() -> list[Case]:
    def both(name: str) -> list[Job]:
        return [Job(name), Job(f"{name}, --exact", ["--exact"])]

    reads = STANDARD_READS // 5
    plain = simulated(reads=reads)
    mates = [compressed(simulated(reads=reads // 2, seed=seed)) for seed in (1, 2)]
    adapters = [real_data(f"multiplex_bad_contam_{mate}.fq.gz") for mate in (1, 2)]
    return [
        Case([simulated(reads=reads * 100 // 250, length=250)], both("250-base reads")),
        Case([simulated(reads=reads // 100, length=10000)], both("10 kb reads")),
        Case([plain], both("k = 21"), k=21),
        Case([plain], both("k = 63"), k=63),
        Case([simulated(reads=reads, poly_g=0.1)], both("a tenth poly-G")),
        Case(mates, both("two gzip files")),
        Case([compressed(plain, "bgzip")], both("BGZF")),
        Case([real_data("SRR059298_subset.fastq.gz")], both("SRR059298")),
        Case(adapters, both("Illumina pairs with adapters")),
        Case([plain], [Job("every k-mer, as text", ["--exact"])], min_count=1),
        Case([simulated(reads=2000)], [Job("2,000 reads")], min_count=2),
    ]


def long_cases() -> list[Case]:
    reads = [real_data("pacbio_filtered.fastq")]
    return [Case(reads, [Job(f"PacBio, k = 151, --exact, {least}", ["--exact"])], least, 151) for least in (2, 220)]


def check(mode: str) -> str:
    """Against kmc.dump. A wrong answer ends the benchmark."""
    if filecmp.cmp("spriss.dump", "kmc.dump", shallow=False):
        return "same bytes"
    ours, theirs = harness.read_dump("spriss.dump"), harness.read_dump("kmc.dump")
    missed = len(theirs.keys() - ours.keys()) / max(1, len(theirs))
    if mode == "exact" or (mode == "verified" and not ours.items() <= theirs.items()):
        raise SystemExit(f"spriss and KMC disagree: compare the two dumps in {Path.cwd()}")
    return f"{missed:.2%} missed" + (" (HIGH)" if missed > MOST_MISSED else "")


def time_peers(case: Case, settings: argparse.Namespace) -> None:
    counting = harness.kmc(case.files, case.k, case.min_count, settings)
    dumping = harness.kmc_dump(settings)
    # KMC's dump is left out of its time, except where writing the text is the job.
    timings = {"kmc": counting + dumping if case.min_count == 1 else counting}
    is_gzip = case.files[0].suffix == ".gz"
    # igzip 2.30 fails on BGZF.
    if is_gzip and len(case.files) == 1 and not harness.is_bgzf(case.files[0]):
        timings["igzip"] = timed(["igzip", "-t", *case.files])
    if settings.jellyfish and not is_gzip:
        flags = ["-C", "-m", case.k, "-t", settings.threads, "-s", "200M", "-L", case.min_count, "-o", "jellyfish.jf"]
        timings["jellyfish"] = timed(["jellyfish", "count", *flags, *case.files])
    for peer, timing in timings.items():
        case.peers.setdefault(peer, []).append(timing)


def run_case(case: Case, settings: argparse.Namespace, has_gpu: bool) -> None:
    if has_gpu:
        case.jobs += [
            Job(f"{job.name}, cuda", [*job.words, "--device", "cuda"]) for job in case.jobs if not job.vectors
        ]
    for _ in range(settings.repeats):
        harness.warm(case.files)
        time_peers(case, settings)
        for job in case.jobs:
            words = [*case.files, "-k", case.k, "--min-count", case.min_count, "-t", settings.threads, *job.words]
            words += [] if "--device" in job.words else ["--device", "cpu"]
            Path("spriss.dump").unlink(missing_ok=True)
            command = [
                "env",
                f"SPRISS_VECTORS={job.vectors}",
                SPRISS,
                "count",
                *words,
                "-o",
                "spriss.dump",
                "--summary",
                "s.json",
            ]
            job.timings.append(timed(command))
            job.summaries.append(harness.read_json("s.json"))
            job.check = job.check or check(job.summaries[-1]["mode"])


def speed_row(case: Case, job: Job) -> dict[str, object]:
    ours, theirs = median(job.timings), median(case.peers["kmc"])
    others = [
        f"{ours.seconds / median(runs).seconds:.2f} of {peer}'s time"
        for peer, runs in case.peers.items()
        if peer != "kmc"
    ]
    return {
        "Job": job.name,
        "spriss, s": f"{ours.seconds:.3g}",
        "KMC, s": f"{theirs.seconds:.3g}",
        "Ratio": f"{theirs.seconds / ours.seconds:.1f}",
        "CPU s": f"{ours.cpu_seconds:.3g} / {theirs.cpu_seconds:.3g}",
        "Peak MB": f"{ours.megabytes:.0f} / {theirs.megabytes:.0f}",
        "Against KMC": job.check,
        "Also": ", ".join(others),
    }


def stage_row(job: Job) -> dict[str, object]:
    """What no stage accounts for is the start and end of the process, and is taken as serial, as is the write."""
    whole = median(job.timings)
    outside = statistics.median(
        run.seconds - sum(summary["seconds"].values()) for run, summary in zip(job.timings, job.summaries, strict=True)
    )
    serial = statistics.median(summary["serial_seconds"] for summary in job.summaries) + job.stage("write") + outside
    return {
        "Job": job.name,
        "Seconds by stage": ", ".join(f"{name} {job.stage(name):.2f}" for name in job.summaries[0]["seconds"]),
        "Serial, s": f"{serial:.2f}",
        "Share of CPU time": f"{serial / whole.cpu_seconds:.1%}",
    }


def growth(small: float, large: float) -> str:
    return f"{small:.3g} to {large:.3g} ({large / small:.2f} times)"


def scaling_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for words in ("--theta 3.5e-6", "--exact --memory 256M", "--exact --memory 256M --min-count 220"):
        runs: dict[int, list[Timing]] = {STANDARD_READS // 10: [], STANDARD_READS: []}
        for _ in range(settings.repeats):
            for reads, timings in runs.items():
                harness.warm([simulated(reads=reads)])
                Path("growth.kff").unlink(missing_ok=True)
                options = f"{words} -t {settings.threads} --device cpu -o growth.kff"
                timings.append(timed([SPRISS, "count", simulated(reads=reads), *options.split()]))
        small, large = map(median, runs.values())
        rows.append(
            {
                "From 1 to 10 million reads": words,
                "Seconds": growth(small.seconds, large.seconds),
                "Peak MB": growth(small.megabytes, large.megabytes),
            }
        )
    return rows


def main() -> None:
    parser = harness.option_parser(__doc__)
    parser.add_argument(
        "files", nargs="*", type=lambda text: Path(text).resolve(), help="your own reads, as one dataset"
    )
    parser.add_argument("-k", type=int, default=31, help="for your own reads")
    parser.add_argument("--min-count", type=int, default=220, help="for your own reads")
    parser.add_argument(
        "--only",
        choices=[*PARTS, "large"],
        action="append",
        help="a part of the simulated workloads; it may be repeated",
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs of each program, taken in turns")
    parser.add_argument("--jellyfish", action="store_true", help="also time Jellyfish, on plain files")
    settings = parser.parse_args()
    harness.enter_scratch(settings)

    parts = [] if settings.files else settings.only or PARTS
    standard = standard_cases() if "standard" in parts else []
    if settings.files:
        jobs = [Job("sampled"), Job("--verify", ["--verify"]), Job("--exact", ["--exact"])]
        standard = [Case(settings.files, jobs, settings.min_count, settings.k)]
    cases = standard + (other_cases() if "other" in parts else []) + (long_cases() if "long" in parts else [])
    has_gpu = "agrees with the CPU engine" in harness.output_of(SPRISS, "doctor")
    for case in cases:
        run_case(case, settings, has_gpu)

    harness.print_table([speed_row(case, job) for case in cases for job in case.jobs])
    harness.print_table([stage_row(job) for case in standard for job in case.jobs])
    tables = [genome.speed_rows(settings)] if "genome" in parts else []
    tables += [genome.growth_rows(settings)] if "large" in parts else []
    tables += (
        [costs.time_rows(settings) + costs.pair_rows(settings), costs.disk_rows(settings)] if "costs" in parts else []
    )
    tables += (
        [saved.writing_rows(settings) + saved.combine_rows(settings), saved.query_rows(settings)]
        if "saved" in parts
        else []
    )
    tables += [answers.assemble_rows(settings), answers.filter_rows(settings)] if "answers" in parts else []
    tables += [screen.screen_rows(settings)] if "screen" in parts else []
    if "profile" in parts:
        tables += [genome_profile.speed_rows(settings), genome_profile.figure_rows(settings)]
    for table in tables:
        harness.print_table(table)
    scaling = scaling_rows(settings) if "scaling" in parts else []
    harness.print_table(scaling)
    if standard:
        bars = {
            job.name: (median(job.timings).seconds, median(case.peers["kmc"]).seconds)
            for case in standard
            for job in case.jobs
        }
        plots.speed(bars, settings.out / "speed.png")
    results = [{**vars(case), "files": [file.name for file in case.files]} for case in cases]
    harness.save(settings, "speed", {"cases": results, "costs": tables, "scaling": scaling})


if __name__ == "__main__":
    main()
