from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._errors import UsageError
from ._files import Paths, StrPath, input_files, output_name, resolved
from ._job import Job, summary_from
from ._options import ScreenOptions
from ._result import table_of
from ._sheets import read_sheet

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


class Screening:
    """How much of each reference some reads hold.

    references  their names, in the order of their files
    samples     the names of the datasets
    figures     a dict with an array for each column of the table, by sample and then by reference
    summary     with the keys of the program's `--summary`
    """

    __module__ = "spriss"

    def __init__(self, screening: _core.Screening, inputs: list[Path], has_sheet: bool) -> None:
        self._screening, self._inputs, self._has_sheet = screening, inputs, has_sheet
        self.summary: dict[str, Any] = summary_from(screening.json())
        self.references: list[str] = [reference.name for reference in screening.references]
        self.samples: list[str] = [dataset.name for dataset in screening.datasets]
        columns = screening.columns()
        table = np.empty((len(self.samples) * len(self.references), len(columns)))
        screening.copy_figures(table)
        self.figures: dict[str, Any] = {
            column.name: values.astype(np.int64 if column.is_whole else np.float64).reshape(len(self.samples), -1)
            for column, values in zip(columns, table.T, strict=True)
        }

    def to_pandas(self) -> pandas.DataFrame:
        """The program's table, which has a column `sample` if there was a sample sheet."""
        samples = {"sample": [name for name in self.samples for _ in self.references]} if self._has_sheet else {}
        figures = {name: values.ravel() for name, values in self.figures.items()}
        return table_of({**samples, "reference": self.references * len(self.samples), **figures})

    def save(self, path: StrPath) -> None:
        """Writes the table as TSV or CSV, or for MultiQC if the name ends in _mqc.json or _mqc.tsv."""
        self._screening.save(self._has_sheet, output_name(path, self._inputs))

    def save_report(self, path: StrPath) -> None:
        """Writes a page of figures, as HTML that needs no other file."""
        _core.save_text(output_name(path, self._inputs), self._screening.html())

    def __repr__(self) -> str:
        return f"<spriss.Screening: {len(self.references):,} references in {len(self.samples):,} datasets>"


def screen(
    paths: Paths | None = None,
    references: Paths | None = None,
    *,
    samples: StrPath | pandas.DataFrame | None = None,
    per_file: bool = False,
    **options: Unpack[ScreenOptions],
) -> Screening:
    """Finds how much of each reference is in the reads.

    paths       the files of one dataset
    references  one or several FASTA files. By default, the built-in adapters, repeats and PhiX
    samples     in place of `paths`, a sample sheet, as a file or a data frame
    per_file    take each file as one reference, and not each sequence

    The other options are `Resources`, and these of `Options`: k, canonical, skim, seed, reference, min_quality and
    compress_homopolymers.

        >>> spriss.screen(["gut_1.fq.gz", "gut_2.fq.gz"], "genes.fa").to_pandas()
    """
    job = Job(options)
    question = job.options(_core.Options(), ScreenOptions)
    if paths is not None and samples is None:
        files = input_files(paths)
        datasets, inputs = [_core.Dataset(_core.dataset_name(files[0]), files, "")], resolved(files)
    elif samples is not None and paths is None:
        sheet, inputs = read_sheet(samples, job)
        datasets = sheet.datasets
    else:
        raise UsageError("give either the files of reads, or a sample sheet as samples=")
    fasta = [] if references is None else input_files(references)
    screening = job.run(lambda: _core.screen(datasets, _core.ScreenOptions(fasta, bool(per_file)), question))
    return Screening(screening, inputs + resolved([*fasta, question.reference]), samples is not None)
