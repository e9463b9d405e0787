"""assemble beside count, and filter beside BBDuk."""

import argparse
import filecmp
import shutil
from pathlib import Path

import harness
from costs import beside, counting, in_turns
from harness import SPRISS, STANDARD_READS, compressed, simulated, timed


def assemble_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    plain = simulated(reads=STANDARD_READS)
    rows = []
    for form, file in (("plain", plain), ("gzip", compressed(plain))):
        count = counting(file, "-o spriss.dump", settings)
        ours, theirs = in_turns([[SPRISS, "assemble", *count[2:-1], "contigs.fa"], count], file, settings)
        rows.append(beside(f"assemble, {form}", ours, "count", theirs))
    return rows


def filter_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """Each program writes the reads that hold a frequent k-mer. BBDuk is slow, so it runs once."""
    if shutil.which("bbduk.sh") is None:
        print("filter is not timed: install BBDuk, as Debian's bbmap.")
        return []
    plain = simulated(reads=STANDARD_READS)
    harness.output_of(*counting(plain, "--exact -o frequent.kff", settings))
    harness.output_of(SPRISS, "combine", "union", "frequent.kff", "-o", "frequent.dump")
    Path("frequent.fa").write_text("".join(f">\n{kmer}\n" for kmer in harness.read_dump("frequent.dump")))
    threads = settings.threads
    command = [SPRISS, "filter", "frequent.kff", plain, "-t", threads, "-o", "ours.fq"]
    (ours,) = in_turns([command], plain, settings, "ours.fq theirs.fq")
    # By default BBDuk takes the middle base of a k-mer for a wildcard, and rewrites some qualities.
    flags = f"k=31 maskmiddle=f forbidn=t changequality=f ordered=t overwrite=t threads={threads} -Xmx2g".split()
    theirs = timed(["bbduk.sh", f"in={plain}", "ref=frequent.fa", "outm=theirs.fq", *flags])
    if not filecmp.cmp("ours.fq", "theirs.fq", shallow=False):
        raise SystemExit(f"spriss and BBDuk disagree: compare ours.fq and theirs.fq in {Path.cwd()}")
    return [beside("filter, plain", ours, "BBDuk", theirs)]
