from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import UsageError, warn
from ._files import StrPath, output_name
from ._job import run, summary_from

if TYPE_CHECKING:
    import pandas

Number = TypeVar("Number", np.uint64, np.float64)


def table_of(columns: Mapping[str, Any], index: list[str] | None = None) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    return pandas.DataFrame(dict(columns), index=index)


class Result(Mapping[str, int]):
    """K-mers in ascending order, with their counts.

    It is a mapping from k-mer to count: `result["ACGT..."]`, `in` and `get` take either strand of a canonical result.
    The arrays are read-only, and are made when first used.

    summary   what was done, with the keys of the program's `--summary`
    k         the length of the k-mers
    """

    __module__ = "spriss"

    def __init__(self, rows: _core.Result, watch: _core.Watch, inputs: list[Path]) -> None:
        self._rows, self._watch, self._inputs = rows, watch, inputs
        self.summary: dict[str, Any] = summary_from(rows.json())
        self.k: int = self.summary["k"]
        self._size: int = self.summary["reported"]

    def _column(self, fill: Callable[[Any], None], kind: type[Number], *width: int) -> NDArray[Number]:
        column = np.empty((self._size, *width), kind)
        run(lambda: fill(column), self._watch)
        column.flags.writeable = False
        return column

    @cached_property
    def kmers(self) -> NDArray[np.uint64]:
        """Two bits a base (A, C, G, T = 0 to 3), the last base lowest.

        Above k = 32, each k-mer is a row of `ceil(k / 32)` words, the most significant first.
        """
        return self._column(self._rows.fill_kmers, np.uint64, *([(self.k + 31) // 32] if self.k > 32 else []))

    @cached_property
    def counts(self) -> NDArray[np.uint64]:
        """In the whole dataset: exact, or in sampled mode estimated."""
        return self._column(self._rows.fill_counts, np.uint64)

    @cached_property
    def frequencies(self) -> NDArray[np.float64]:
        """As shares of all k-mer positions. NaN if a saved result does not record how many those are."""
        return self._column(self._rows.fill_frequencies, np.float64)

    @cached_property
    def sample_counts(self) -> NDArray[np.uint64]:
        """In the sample."""
        return self._column(self._rows.fill_sample_counts, np.uint64)

    @property
    def histogram(self) -> NDArray[np.uint64]:
        """Element i is the number of distinct k-mers that occur i + 1 times. The last pools all larger counts."""
        if not (histogram := self._rows.histogram()):
            raise UsageError("a histogram needs count(..., mode='exact', histogram=True), or histogram=True in combine")
        return np.array(histogram, np.uint64)

    def lookup(self, kmers: ArrayLike | Iterable[str]) -> NDArray[np.uint64]:
        """The counts of many k-mers, in their order, with 0 for those that have no row.

        They are text, as in a list of `str` or a column of a table, or numbers as in `kmers`.
        """
        if isinstance(kmers, str | bytes):
            raise TypeError("lookup takes several k-mers. For one, use result.get(kmer, 0)")
        listed = list(kmers) if isinstance(kmers, Iterable) and not hasattr(kmers, "__array__") else kmers
        given = np.asarray(listed)
        if given.size == 0:
            return np.zeros(0, np.uint64)
        # NumPy makes floats of a list whose numbers lie on both sides of 2**63.
        if given.dtype.kind in "fO" and isinstance(np.asarray(listed, object).flat[0], int | np.integer):
            given = np.asarray(listed, np.uint64)
        if given.dtype.kind in "iu":
            if (given < 0).any() or (self.k > 32 and given.shape[-1:] != ((self.k + 31) // 32,)):
                raise UsageError(f"the numbers are not {self.k}-mers as `kmers` has them")
            counts = np.empty(given.shape[: -1 if self.k > 32 else None], np.uint64)
            run(lambda: self._rows.find_numbers(np.ascontiguousarray(given, np.uint64), counts), self._watch)
            return counts
        if given.dtype.kind not in "OSUT":
            raise TypeError(f"k-mers are text, or an array of uint64, not {given.dtype}")
        try:
            # One letter more, so that a longer k-mer is not cut to fit.
            text = np.ascontiguousarray(given, f"S{self.k + 1}")
        except UnicodeEncodeError as error:
            raise UsageError(f"{error.object!r} is not a k-mer") from None
        letters = text.view(np.uint8).reshape(-1, self.k + 1)
        if (wrong := np.flatnonzero((letters[:, -2] == 0) | (letters[:, -1] != 0))).size:
            raise UsageError(f"'{given.flat[wrong[0]]}' does not have {self.k} bases, as the result's k-mers do")
        counts = np.empty(given.shape, np.uint64)
        run(lambda: self._rows.find_letters(np.ascontiguousarray(letters[:, :-1]), counts), self._watch)
        return counts

    def to_pandas(self) -> pandas.DataFrame:
        """The columns of the `tsv` format: kmer, count, frequency and sample_count."""
        return table_of(
            {
                "kmer": self._rows.sequences(),
                # Signed, so that differences of counts do not wrap.
                "count": self.counts.astype(np.int64),
                "frequency": self.frequencies,
                "sample_count": self.sample_counts.astype(np.int64),
            }
        )

    def save(self, path: StrPath) -> None:
        """Writes .tsv, .csv, .dump, .spriss or .kff, compressed if the name says so, or a KMC database as .kmc_pre."""
        name = output_name(path, self._inputs)
        warn(run(lambda: self._rows.save(name), self._watch))

    def __getitem__(self, kmer: str) -> int:
        if not isinstance(kmer, str):
            raise TypeError(f"a k-mer is looked up by its text, as str, not {type(kmer).__name__}")
        if (count := self._rows.count_of(kmer)) is None:
            raise KeyError(kmer)
        return count

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows.sequences())

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        return f"<spriss.Result: {self._size:,} {self.k}-mers, {self.summary['mode']}>"
