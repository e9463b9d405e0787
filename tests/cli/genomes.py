"""Simulated genomes with repeats, and their reads or spectra."""

from pathlib import Path

import numpy as np
from noisy import mutated, noisy_reads, shuffled
from support import dna


def genome_with_repeats(rng, size):
    """A quarter is families of repeats, whose copies differ by 0.2% to 8%, and 3% is a satellite."""
    families = [dna(int(rng.integers(300, 3000)), int(rng.integers(1 << 30))) for _ in range(8)]
    text = ""
    while len(text) < 0.97 * size:
        family = int(rng.integers(len(families)))
        text += dna(3 * len(families[family]), int(rng.integers(1 << 30)))
        text += mutated(rng, families[family], np.geomspace(0.002, 0.08, len(families))[family])
    return (text[: round(0.97 * size)] + dna(171, "satellite") * size)[:size]


def write_reads(rng, haplotypes, coverage, path="reads.fa"):
    """100 bases each, with 0.4% errors. The coverage is of all haplotypes together."""
    depth = coverage / len(haplotypes)
    Path(path).write_bytes(shuffled(rng, [noisy_reads(rng, one, depth, True, 0.004) for one in haplotypes]))


def write_spectrum(peaks, coverage, overdispersion=0.5, errors=2, seed=0, path="spectrum.hist"):
    """`peaks` has the distinct k-mers at each multiple of the coverage. Each draws its count."""
    rng = np.random.default_rng(seed)
    draws = [
        rng.negative_binomial(times * coverage / overdispersion, 1 / (1 + overdispersion), int(kmers))
        for times, kmers in peaks.items()
    ]
    draws.append(rng.geometric(0.9, int(errors * sum(peaks.values()))))
    rows = np.bincount(np.concatenate(draws))
    Path(path).write_text("".join(f"{count} {kmers}\n" for count, kmers in enumerate(rows) if count and kmers))
    return path
