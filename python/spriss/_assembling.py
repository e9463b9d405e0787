from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._files import Paths, StrPath, input_files, name_of, output_name, resolved
from ._job import Job, summary_from
from ._options import FilterOptions, Options
from ._result import Result, table_of
from ._sources import Source

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Contig:
    """A stretch of frequent k-mers.

    sequence  of a circle or tandem repeat, one unit
    counts    of the k-mer that begins at each base
    count     their mean
    share     of all k-mer positions in the dataset
    known     the well-known sequence that it holds, if any
    """

    name: str
    sequence: str = field(repr=False)
    counts: NDArray[np.uint64] = field(repr=False, compare=False)
    count: float
    share: float
    circular: bool
    known: str | None


class Assembly:
    """`contigs`, the largest share first, and the `summary` of the run."""

    __module__ = "spriss"

    def __init__(self, assembly: _core.Assembly, inputs: list[Path]) -> None:
        self._assembly, self._inputs = assembly, inputs
        self.summary: dict[str, Any] = summary_from(assembly.json())
        self.contigs: list[Contig] = [
            Contig(c.name, c.sequence, np.array(c.counts, np.uint64), c.count, c.share, c.circular, c.known or None)
            for c in assembly.contigs
        ]

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each contig: name, length, count, share, circular, known and sequence."""
        names = ["name", "count", "share", "circular", "known", "sequence"]
        table = table_of({name: [getattr(contig, name) for contig in self.contigs] for name in names})
        table.insert(1, "length", [len(contig.sequence) for contig in self.contigs])
        return table

    def save(self, path: StrPath) -> None:
        """Writes the contigs as FASTA."""
        self._assembly.save(output_name(path, self._inputs))

    def save_report(self, path: StrPath) -> None:
        """Writes a page of figures, as HTML that needs no other file."""
        _core.save_text(output_name(path, self._inputs), self._assembly.html())

    def __repr__(self) -> str:
        return f"<spriss.Assembly: {len(self.contigs):,} contigs>"


def assemble(
    source: Source, *, known: StrPath | None = None, keep_errors: bool = False, **options: Unpack[Options]
) -> Assembly:
    """Joins frequent k-mers into contigs, and names the well-known ones.

    `source` is reads, with the options of `count`, a saved result, or a `Result`, which takes only `Resources`.
    `known` is a FASTA file of more sequences to name. `keep_errors` keeps the short contigs that sequencing errors
    seem to have made. For reads with no threshold, one is chosen, and the summary's "notes" say why.
    """
    job, more = Job(options), name_of(known or "")
    if isinstance(source, Result):
        resources = job.resources()
        join = _core.assemble_with_errors if keep_errors else _core.assemble_result
        assembly = job.run(lambda: join(source._rows, resources, more))
        return Assembly(assembly, source._inputs + resolved([known]))
    question, files = job.options(_core.Options(), Options), input_files(source)
    question.keep_errors = bool(keep_errors)
    assembly = job.run(lambda: _core.assemble(files, question, more))
    return Assembly(assembly, resolved([*files, known, question.reference]))


def filter(
    kmers: StrPath | Result,
    paths: Paths,
    output: StrPath,
    output2: StrPath | None = None,
    **options: Unpack[FilterOptions],
) -> dict[str, Any]:
    """Writes the reads that hold given k-mers, and returns the summary, whose "kept" is their number.

    kmers         a `Result`, a saved result, a list of k-mers or FASTA
    output2       for second mates, with `paired`
    min_hits      positions of a read that must hold one of the k-mers; by default 1
    min_share     or the same as a share of its positions
    invert        keep the other reads
    paired        keep a pair if either mate passes
    k, canonical  for FASTA
    """
    job = Job(options)
    rules, files = job.options(_core.FilterOptions(), FilterOptions), input_files(paths)
    taken = resolved([*files, rules.reference, None if isinstance(kmers, Result) else kmers])
    outputs = [output_name(output, taken)]
    if output2 is not None:
        outputs.append(output_name(output2, taken, outputs))
    if isinstance(kmers, Result):
        return summary_from(job.run(lambda: _core.filter_by_result(kmers._rows, files, rules, outputs)))
    return summary_from(job.run(lambda: _core.filter(name_of(kmers), files, rules, outputs)))
