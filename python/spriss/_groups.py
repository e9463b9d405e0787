from __future__ import annotations

from collections.abc import Iterable
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._errors import UsageError
from ._files import StrPath, in_order, name_of, output_name, resolved
from ._job import Job, run, summary_from
from ._options import StudyOptions
from ._result import table_of
from ._sheets import read_sheet

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


class GroupTest:
    """The k-mers whose abundance differs between two groups of samples. Its tables are pandas data frames.

    groups   the baseline, and the group that is compared with it
    summary  with the keys of the program's `--summary`
    """

    __module__ = "spriss"

    def __init__(self, test: _core.GroupTest, inputs: list[Path], watch: _core.Watch) -> None:
        self._test, self._inputs, self._watch = test, inputs, watch
        self.summary: dict[str, Any] = summary_from(test.json())
        self.groups: list[str] = test.groups

    def to_pandas(self) -> pandas.DataFrame:
        """The hits, by p: kmer, log2_ratio, p, q, contig, and each group's mean and prevalence."""
        numbers = np.empty((len(self), 8))
        kmers = self._test.copy_hits(numbers)
        by_group = [f"{measure}_{group}" for measure in ("mean", "prevalence") for group in self.groups]
        columns: dict[str, Any] = dict(zip(["log2_ratio", "p", "q", "contig", *by_group], numbers.T, strict=True))
        names = [contig.name for contig in self._test.contigs]
        columns["contig"] = [None if np.isnan(number) else names[int(number)] for number in columns["contig"]]
        return table_of({"kmer": kmers, **columns})

    def contigs(self) -> pandas.DataFrame:
        """The contigs, the most hits first: name, length, kmers, log2_ratio, q, circular, known and sequence."""
        contigs = self._test.contigs
        names = ["name", "kmers", "log2_ratio", "q", "circular", "known", "sequence"]
        columns = {name: [getattr(contig, name) for contig in contigs] for name in names}
        table = table_of({**columns, "known": [known or None for known in columns["known"]]})
        table.insert(1, "length", [len(sequence) for sequence in columns["sequence"]])
        return table

    def matrix(self) -> pandas.DataFrame:
        """The exact counts, with a row for each tested k-mer and a column for each sample."""
        names = [dataset.name for dataset in self._test.datasets]
        counts = np.empty((self.summary["tested"], len(names)), np.uint64)
        kmers = run(lambda: self._test.copy_counts(counts), self._watch)
        return table_of(dict(zip(names, counts.view(np.int64).T, strict=True)), kmers).rename_axis("kmer")

    def samples(self) -> pandas.DataFrame:
        """A row for each sample: group, reads, kmers, min_count and size_factor."""
        datasets, keys = self.summary["datasets"], ["group", "reads", "kmers", "min_count", "size_factor"]
        return table_of({key: [one[key] for one in datasets] for key in keys}, [one["name"] for one in datasets])

    def save(self, path: StrPath) -> None:
        """Writes the hits, as TSV or CSV."""
        run(lambda: self._test.save_hits(output_name(path, self._inputs)), self._watch)

    def save_matrix(self, path: StrPath) -> None:
        """Writes the counts as TSV or CSV, without holding them all in memory."""
        run(lambda: self._test.save_matrix(output_name(path, self._inputs)), self._watch)

    def save_contigs(self, path: StrPath) -> None:
        """Writes the contigs as FASTA."""
        self._test.save_contigs(output_name(path, self._inputs))

    def save_report(self, path: StrPath) -> None:
        """Writes a page of figures, as HTML that needs no other file."""
        _core.save_text(output_name(path, self._inputs), self._test.html())

    def __len__(self) -> int:
        return int(self.summary["hits"])

    def __repr__(self) -> str:
        return f"<spriss.GroupTest: {len(self):,} hits of {self.summary['tested']:,} k-mers>"


def diff_groups(
    samples: StrPath | pandas.DataFrame,
    by: str = "group",
    *,
    covariates: str | Iterable[str] = (),
    groups: Iterable[object] = (),
    fdr: float = 0.05,
    known: StrPath | None = None,
    **options: Unpack[StudyOptions],
) -> GroupTest:
    """Tests each k-mer that is frequent in two samples or more for a difference between two groups.

    samples     a sample sheet, as a file or a data frame
    by          its column of groups
    covariates  columns of numbers or categories to adjust for. "batch=category" takes numbers as labels
    groups      the two to compare, the baseline first. By default the sheet's two, in its order
    fdr         the false discovery rate up to which k-mers are hits
    known       a FASTA file of more sequences to name among the contigs

    The other options are those of `compare`.

        >>> spriss.diff_groups("study.csv", "diet", covariates=["batch"], theta=4e-4).to_pandas()
    """
    if not isinstance(fdr, Real):
        raise UsageError(f"fdr cannot be {fdr!r}")
    if isinstance(groups, str | set | frozenset):
        raise UsageError("groups must be a list of two, the baseline first")
    job = Job(options)
    question = job.options(_core.Options(), StudyOptions)
    adjusted = [covariates] if isinstance(covariates, str) else [str(name) for name in in_order(covariates)]
    if hasattr(samples, "select_dtypes"):
        labels = set(map(str, samples.select_dtypes("category").columns))
        adjusted = [f"{name}=category" if name in labels else name for name in adjusted]
    design = _core.GroupOptions(str(by), adjusted, [str(name) for name in groups], float(fdr), name_of(known or ""))
    sheet, inputs = read_sheet(samples, job)
    test = job.run(lambda: _core.diff_groups(sheet, design, question))
    return GroupTest(test, inputs + resolved([known, question.reference]), job.watch)
