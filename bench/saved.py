"""Jobs on saved results: writing a KMC database, combine beside kmc_tools, and one query."""

import argparse
from pathlib import Path

import harness
from costs import beside, in_turns
from genome import exact, require_same
from harness import SPRISS, STANDARD_READS, median, simulated, timed

OPERATIONS = {"union": "union", "intersect": "intersect", "subtract": "kmers_subtract"}
# What the names of the two inputs begin and end with.
FORMS = {"our KFF": ("", ".kff"), "KMC's KFF": ("kff_", ".kff"), "KMC's database": ("kmc_", "")}


def save_all(name: str, reads: Path, settings: argparse.Namespace) -> None:
    """In each of the forms. KMC removes a database when it writes KFF under the same name."""
    timed(exact(reads, f"--min-count 2 -o {name}.kff", settings))
    for start, more in (("kmc_", []), ("kff_", ["-okff"])):
        program, *words = harness.kmc_command([reads], 31, 2, settings, start + name)
        harness.output_of(program, *more, *words)


def writing_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    reads = simulated(reads=STANDARD_READS)
    commands = [exact(reads, f"--min-count 2 -o ours.{extension}", settings) for extension in ("kmc_pre", "kff")]
    database, kff = in_turns(commands, reads, settings, "ours.kmc_pre ours.kmc_suf ours.kff")
    return [beside("count --min-count 2, to a KMC database", database, "the same, to KFF", kff)]


def combine_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """kmc_tools is timed on its own format and on KFF, and the faster counts."""
    for seed, name in enumerate("ab", 1):
        save_all(name, simulated(reads=STANDARD_READS, **({"seed": seed} if seed > 1 else {})), settings)
    rows = []
    for ours, theirs in OPERATIONS.items():
        peer = ["kmc_tools", "-hp", f"-t{settings.threads}", "simple"]
        bounds = ["-ci1", "-cs1000000000"]
        commands = [
            [SPRISS, "combine", ours, f"{start}a{end}", f"{start}b{end}", "-t", settings.threads, "-o", f"{i}.kff"]
            for i, (start, end) in enumerate(FORMS.values())
        ]
        commands.append([*peer, "kmc_a", "kmc_b", theirs, "kmc", *bounds])
        commands.append([*peer, "kff_a.kff", "kff_b.kff", theirs, "kmc_kff", *bounds])
        harness.warm(Path().glob("*[ab].k*"))
        outputs = "0.kff 1.kff 2.kff kmc.kmc_suf kmc_kff.kmc_suf"
        *timings, native, portable = in_turns(commands, Path("a.kff"), settings, outputs)
        harness.kmc_dump(settings)
        best = min(native, portable, key=lambda timing: timing.seconds)
        for i, (form, timing) in enumerate(zip(FORMS, timings, strict=True)):
            harness.output_of(SPRISS, "combine", "union", f"{i}.kff", "-o", "spriss.dump")
            require_same("spriss.dump", "kmc.dump")
            rows.append(beside(f"combine {ours}, {form}", timing, "kmc_tools simple", best))
    return rows


def query_rows(settings: argparse.Namespace) -> list[dict[str, object]]:
    """On what `combine_rows` leaves."""
    rows: list[dict[str, object]] = []
    for form, (start, end) in FORMS.items():
        name = f"{start}a{end}"
        timing = median([timed([SPRISS, "query", name, "ACGT" * 7 + "ACG"]) for _ in range(5 * settings.repeats)])
        harness.output_of(SPRISS, "info", name, "-o", "s.json")
        size = harness.read_json("s.json")["reported"]
        rows.append(
            {
                "One query": f"{form}, {size:,} rows",
                "Seconds": f"{timing.seconds:.3f}",
                "Peak MB": f"{timing.megabytes:.0f}",
            }
        )
    return rows
