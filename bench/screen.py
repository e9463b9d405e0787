"""screen and filter beside mash screen and BBDuk, and the built-in screen beside plan."""

import argparse
import shutil
from pathlib import Path

import harness
from costs import in_turns
from harness import SPRISS, STANDARD_READS, Timing, Words, made_by, simulated, timed

GENOMES = 10


def row(job: str, ours: Timing, peer: str, theirs: Timing) -> dict[str, object]:
    return {
        "Job": job,
        "Peer": peer,
        "Seconds": f"{ours.seconds:.3g} / {theirs.seconds:.3g}",
        "Times as fast": f"{theirs.seconds / ours.seconds:.3g}",
        "Peak MB": f"{ours.megabytes:.0f} / {theirs.megabytes:.0f}",
    }


def genome_rows(reads: Path, settings: argparse.Namespace) -> list[dict[str, object]]:
    """Mash's sketch is made beforehand, and is not timed. BBDuk is slow, so it runs once."""
    if not all(map(shutil.which, ["mash", "bbduk.sh"])):
        print("Genomes are not screened for: install Debian's mash and bbmap.")
        return []
    first_records = f"/^>/ && ++records > {GENOMES} {{ exit }} 1"
    genomes = made_by(f"genomes{GENOMES}.fa", ["awk", first_records, harness.real_data("genomes.fa")])
    threads = settings.threads
    harness.output_of("mash", "sketch", "-i", "-k", 31, "-o", "genomes", genomes)
    commands: list[Words] = [
        [SPRISS, "screen", "--references", genomes, reads, "-t", threads, "-o", "screen.tsv"],
        [SPRISS, "filter", genomes, reads, "-t", threads, "-o", "ours.fq"],
        [SPRISS, "assemble", reads, "--min-count", 220, "--known", genomes, "-t", threads, "-o", "contigs.fa"],
        ["mash", "screen", "-p", threads, "genomes.msh", reads],
    ]
    screen, filtered, known, mash = in_turns(commands, reads, settings, "ours.fq")
    flags = f"k=31 maskmiddle=f forbidn=t overwrite=t threads={threads} -Xmx4g".split()
    bbduk = timed(["bbduk.sh", f"in={reads}", f"ref={genomes}", "stats=bbduk.txt", *flags])
    return [
        row("screen, genomes", screen, "mash screen", mash),
        row("screen, genomes", screen, "BBDuk", bbduk),
        row("filter, genomes", filtered, "mash screen", mash),
        row("assemble --known, genomes", known, "screen", screen),
    ]


def screen_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    reads = simulated(reads=STANDARD_READS)
    threads = ["-t", settings.threads]
    commands: list[Words] = [
        [SPRISS, "screen", reads, *threads],
        [SPRISS, "screen", reads, "--skim", *threads],
        [SPRISS, "plan", reads, "-k", 21, *threads],
    ]
    # These take a fraction of a second, so more runs are needed to see past the noise.
    whole, skimmed, plan = in_turns(commands, reads, argparse.Namespace(repeats=5 * settings.repeats))
    built_in = [row("screen, built-in", whole, "plan", plan), row("screen --skim, built-in", skimmed, "plan", plan)]
    return genome_rows(reads, settings) + built_in
