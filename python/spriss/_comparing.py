from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import UsageError
from ._files import StrPath, in_order, name_of, names_of, output_name, resolved
from ._job import Job, summary_from
from ._options import StudyOptions, choose
from ._result import Result, table_of
from ._sheets import read_sheet
from ._sources import Source, filer

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack

Distance = Literal["bray_curtis", "bray_curtis_relative", "jaccard"]


class Comparison:
    """Distances between datasets, as square arrays in the order of `names`.

    bray_curtis           on counts in the whole dataset
    bray_curtis_relative  on frequencies
    jaccard               on presence
    groups                from a sample sheet
    summary               with the keys of the program's `--summary`
    """

    __module__ = "spriss"

    def __init__(self, comparison: _core.Comparison, inputs: list[Path]) -> None:
        self._comparison, self._inputs = comparison, inputs
        self.summary: dict[str, Any] = summary_from(comparison.json())
        self.names: list[str] = [dataset.name for dataset in comparison.datasets]
        self.groups: list[str] = [dataset.group for dataset in comparison.datasets]
        self.bray_curtis = self._matrix("bray_curtis")
        self.bray_curtis_relative = self._matrix("bray_curtis_relative")
        self.jaccard = self._matrix("jaccard")

    def _matrix(self, distance: Distance) -> NDArray[np.float64]:
        return np.array(self._comparison.matrix(choose("distance", distance, _core.Distance)))

    def condensed(self, distance: Distance = "bray_curtis") -> NDArray[np.float64]:
        """The upper triangle, which is what SciPy's `linkage` takes."""
        return self._matrix(distance)[np.triu_indices(len(self.names), 1)]

    def to_pandas(self, distance: Distance = "bray_curtis") -> pandas.DataFrame:
        """The square matrix, with the names on both sides."""
        return table_of(dict(zip(self.names, self._matrix(distance), strict=True)), self.names)

    def coordinates(self, distance: Distance = "bray_curtis", axes: int = 10) -> pandas.DataFrame:
        """The principal coordinates PC1, PC2 and so on. The frame's `attrs` has each one's "eigenvalue" and "share"."""
        found = self._comparison.axes(choose("distance", distance, _core.Distance), axes)
        table = table_of({f"PC{i}": axis.coordinates for i, axis in enumerate(found, 1)}, self.names)
        table.attrs.update({key: [getattr(axis, key) for axis in found] for key in ("eigenvalue", "share")})
        return table

    def permanova(self) -> pandas.DataFrame:
        """A row for each distance: F, R2, p and permutations. It needs `compare(by=...)`."""
        if not (tests := self._comparison.permanova):
            raise UsageError("no groups were tested. Give compare a sample sheet, and its column of groups as by=")
        fields = {"F": "f", "R2": "r_squared", "p": "p", "permutations": "permutations"}
        columns = {column: [getattr(test, field) for test in tests] for column, field in fields.items()}
        return table_of(columns, [test.distance.name for test in tests])

    def newick(self, distance: Distance = "bray_curtis") -> str:
        """The average-linkage tree."""
        return self._comparison.newick(choose("distance", distance, _core.Distance))

    def save_report(self, path: StrPath, distance: Distance = "bray_curtis") -> None:
        """Writes a page of figures, as HTML that needs no other file."""
        page = self._comparison.html(choose("distance", distance, _core.Distance))
        _core.save_text(output_name(path, self._inputs), page)

    def __repr__(self) -> str:
        return f"<spriss.Comparison: {len(self.names):,} datasets>"


class Differences:
    """The k-mers that tell two datasets apart, in ascending order.

    sequences                 as text
    dataset                   1 or 2: the one in which a k-mer is the commoner
    frequency_1, frequency_2  its frequency in each
    summary                   with the keys of the program's `--summary`
    """

    __module__ = "spriss"

    def __init__(self, columns: _core.Differences) -> None:
        self.summary: dict[str, Any] = summary_from(columns.json)
        self.sequences: list[str] = columns.sequences
        self.dataset: NDArray[np.int64] = np.array(columns.dataset, np.int64)
        self.frequency_1: NDArray[np.float64] = np.array(columns.frequency_1)
        self.frequency_2: NDArray[np.float64] = np.array(columns.frequency_2)

    def to_pandas(self) -> pandas.DataFrame:
        """The columns of the program's table: kmer, dataset, frequency_1 and frequency_2."""
        numbers = {name: getattr(self, name) for name in ["dataset", "frequency_1", "frequency_2"]}
        return table_of({"kmer": self.sequences, **numbers})

    def __len__(self) -> int:
        return len(self.sequences)

    def __repr__(self) -> str:
        return f"<spriss.Differences: {len(self):,} k-mers>"


def named(sources: Iterable[Source]) -> dict[str, Source]:
    """After the first file of each, and its place too where names would clash."""
    listed = [source if isinstance(source, Result) else names_of(source) for source in in_order(sources)]
    names = [_core.dataset_name(source[0]) if isinstance(source, list) and source else "result" for source in listed]
    return dict(zip(_core.distinct_names(names, names), listed, strict=True))


def datasets_of(
    sources: Iterable[Source] | Mapping[str, Source], files_of: Callable[[Source], list[str]]
) -> list[_core.Dataset]:
    if isinstance(sources, str | bytes | os.PathLike | Result):
        raise UsageError("give a list or dict of datasets, or a sample sheet as samples=")
    by_name = sources if isinstance(sources, Mapping) else named(sources)
    return [_core.Dataset(str(name), files_of(source), "") for name, source in by_name.items()]


def compare(
    datasets: Iterable[Source] | Mapping[str, Source] | None = None,
    *,
    samples: StrPath | pandas.DataFrame | None = None,
    matrix: StrPath | None = None,
    by: str | None = None,
    permutations: int = 999,
    cache: StrPath | None = None,
    **options: Unpack[StudyOptions],
) -> Comparison:
    """Measures the distances between datasets, with the options of `count` but for pairs and selections.

    datasets      a list, or a dict by name. Each is one or several files of reads, a saved result, or a `Result`
    samples       or a sample sheet, as a file or a data frame
    matrix        a file for the table of counts, k-mers by datasets
    by            a column of the sheet, whose groups PERMANOVA then tests
    permutations  the shuffles that give its p
    cache         a folder that keeps each dataset's k-mers, so that only new or changed datasets are counted

        >>> spriss.compare({"gut": ["gut_1.fq.gz", "gut_2.fq.gz"], "soil": "soil.fq.gz"}, min_count=200)
    """
    job = Job(options)
    question = job.options(_core.Options(), StudyOptions)
    question.cache = name_of(cache or "")
    if by is not None and samples is None:
        raise UsageError("by= names a column of a sample sheet, so it needs samples=")
    if not isinstance(permutations, Integral) or permutations < 1:
        raise UsageError(f"permutations cannot be {permutations!r}")
    with filer(options) as files_of:
        if datasets is not None and samples is None:
            chosen = datasets_of(datasets, files_of)
            inputs = resolved(file for dataset in chosen for file in dataset.files)
        elif samples is not None and datasets is None:
            sheet, inputs = read_sheet(samples, job)
            chosen = sheet.datasets if by is None else _core.grouped_by(sheet, str(by))
        else:
            raise UsageError("give either datasets, or a sample sheet as samples=")
        inputs += resolved([question.reference])
        table = None if matrix is None else output_name(matrix, inputs)
        comparison = job.run(lambda: _core.compare(chosen, question, table))
    if by is not None:
        job.run(lambda: comparison.add_permanova(int(permutations), question))
    return Comparison(comparison, inputs)


def diff(first: Source, second: Source, *, rho: float = 2.0, **options: Unpack[StudyOptions]) -> Differences:
    """Lists the k-mers that are frequent in one dataset, and `rho` times as frequent there as in the other.

    Datasets and options are as for `compare`, but the mode is "verified" by default.
    """
    if not isinstance(rho, Real):
        raise UsageError(f"rho cannot be {rho!r}")
    job, question = Job(options), _core.Options()
    question.mode = _core.Mode.verified
    job.options(question, StudyOptions)
    with filer(options) as files_of:
        one, other = datasets_of([first, second], files_of)
        return Differences(job.run(lambda: _core.diff(one, other, rho, question)))
