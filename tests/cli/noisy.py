"""Simulated reads of a given sequence."""

import numpy as np


def noisy_reads(rng, sequence, depth, circular, error_rate=0.005):
    """A row of FASTA for each read: 100 bases, from either strand, with substitutions."""
    codes = np.frombuffer(sequence.translate(str.maketrans("ACGT", "\0\1\2\3")).encode(), np.uint8)
    count = int(len(codes) * depth // 100)
    unrolled = np.resize(codes, len(codes) + 99) if circular else codes
    reads = np.lib.stride_tricks.sliding_window_view(unrolled, 100)[rng.integers(len(unrolled) - 99, size=count)]
    errors = rng.integers(reads.size, size=rng.binomial(reads.size, error_rate))
    reads.flat[errors] = (reads.flat[errors] + rng.integers(1, 4, size=len(errors))) % 4
    reads[::2] = 3 - reads[::2, ::-1]
    lines = np.full((count, 103), ord("\n"), np.uint8)
    lines[:, 0], lines[:, 2:-1] = ord(">"), np.frombuffer(b"ACGT", np.uint8)[reads]
    return lines


def mutated(rng, sequence, share):
    """Exactly that share of its bases are changed."""
    bases = list(sequence)
    for at in rng.choice(len(bases), round(share * len(bases)), replace=False):
        bases[at] = "ACGT"[("ACGT".index(bases[at]) + rng.integers(1, 4)) % 4]
    return "".join(bases)


def shuffled(rng, parts):
    return rng.permutation(np.concatenate(parts)).tobytes()
