from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import UsageError, warn
from ._files import StrPath, in_order, name_of, names_of, output_name, resolved
from ._job import Job, summary_from
from ._options import StudyOptions, choose
from ._result import Result, table_of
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
    samples: StrPath | None = None,
    matrix: StrPath | None = None,
    **options: Unpack[StudyOptions],
) -> Comparison:
    """Measures the distances between datasets, with the options of `count` but for pairs and selections.

    datasets  a list, or a dict by name. Each is one or several files of reads, a saved result, or a `Result`
    samples   or a sample sheet
    matrix    a file for the table of counts, k-mers by datasets

        >>> spriss.compare({"gut": ["gut_1.fq.gz", "gut_2.fq.gz"], "soil": "soil.fq.gz"}, min_count=200)
    """
    job = Job(options)
    question = job.options(_core.Options(), StudyOptions)
    with filer(options) as files_of:
        if datasets is not None and samples is None:
            chosen = datasets_of(datasets, files_of)
        elif samples is not None and datasets is None:
            sheet = job.run(lambda: _core.read_sample_sheet(name_of(samples)))
            warn(sheet.warnings)
            chosen = sheet.datasets
        else:
            raise UsageError("give either datasets, or a sample sheet as samples=")
        inputs = resolved([samples, question.reference, *(file for dataset in chosen for file in dataset.files)])
        table = None if matrix is None else output_name(matrix, inputs)
        return Comparison(job.run(lambda: _core.compare(chosen, question, table)), inputs)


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
