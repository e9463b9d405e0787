"""Studies with groups of samples: simulated cohorts, and the one that limma and vegan have analysed."""

import shutil
import sys
from pathlib import Path

import pandas as pd
from support import BUILD, FIXTURES, ROOT, dna, fasta

sys.path.append(str(ROOT / "bench"))
from cohort import FALLING, RISING, Cohort  # noqa: E402, F401 (the tests take these from here)

ANALYSED = FIXTURES / "groups"


def small_cohort(seed, samples=24, reads=30000):
    """Writes cohort/sheet.csv and its reads, and returns the pieces of sequence that they come from."""
    pieces = [dna(600, 100 * seed + i) for i in range(30)]
    Path("pieces.fa").write_text(fasta(pieces))
    Cohort(BUILD / "spriss-simulate", Path("pieces.fa"), len(pieces), 600, reads, samples, seed).write(Path("cohort"))
    return pieces


def read_table(path, **options):
    return pd.read_csv(path, sep="\t", keep_default_na=False, **options)


def analysed_study(rows=slice(None)):
    """Writes sheet.tsv, and reads that have the counts of these rows of the fixture's matrix, which it returns."""
    matrix = read_table(ANALYSED / "matrix.tsv", index_col="kmer").loc[rows]
    shutil.copy(ANALYSED / "sheet.tsv", ".")
    for sample, counts in matrix.items():
        Path(f"{sample}.fa").write_text(fasta(kmer for kmer, count in counts.items() for _ in range(count)))
    return matrix
