"""A simulated study of two groups, with a known answer and the faults of a real one. The tests use it too."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np

EFFECT = 6
BATCH_EFFECT = 3
NOISE = 0.3  # the standard deviation of a piece's log abundance between samples
# Pieces by their rank in abundance.
RISING, FALLING, BATCHED, BLOOMING = (3, 8), (2, 6), (1, 5, 9, 10), 7


@dataclass(frozen=True)
class Cohort:
    """Each sample is reads of the same pieces of a genome, whose abundances fall as 1/(10 + rank).

    In the second group, two pieces are sixfold higher and two sixfold lower. Four others are threefold higher in the
    second batch, which has two thirds of that group and one third of the first. Depths vary threefold about `reads`. In
    the first sample, one piece blooms to two thirds of all reads.
    """

    simulator: Path
    genomes: Path
    pieces: int
    piece_length: int
    reads: int
    samples: int = 24
    seed: int = 0

    def write(self, folder: Path) -> Path:
        """Writes the reads, and last of all their sheet."""
        folder.mkdir(parents=True, exist_ok=True)
        random = np.random.default_rng(self.seed)
        rows = ["sample,fastq_1,group,batch"]
        for i in range(self.samples):
            is_case = i % 2 == 1
            in_second_batch = (i // 2 % 3 == 0) != is_case
            abundances = np.exp(random.normal(0, NOISE, self.pieces)) / (10 + np.arange(self.pieces))
            abundances[list(RISING if is_case else FALLING)] *= EFFECT
            abundances[list(BATCHED)] *= BATCH_EFFECT if in_second_batch else 1
            if i == 0:
                abundances[BLOOMING] = 2 * abundances.sum()
            np.savetxt(folder / "abundances.txt", abundances)
            options = {
                "genomes": self.genomes,
                "abundances": folder / "abundances.txt",
                "piece-length": self.piece_length,
                "reads": round(self.reads * (0.5 + i * 7 % 24 / 23)),
                "seed": 1000 * self.seed + i,
            }
            words = [word for name, value in options.items() for word in (f"--{name}", str(value))]
            with (folder / f"s{i}.fq").open("wb") as file:
                subprocess.run([self.simulator, *words], stdout=file, check=True)
            rows.append(f"s{i},s{i}.fq,{'case' if is_case else 'control'},{'second' if in_second_batch else 'first'}")
        (folder / "sheet.csv").write_text("\n".join(rows) + "\n")
        return folder / "sheet.csv"
