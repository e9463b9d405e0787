from __future__ import annotations

from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import UsageError
from ._files import StrPath, name_of, output_name, resolved
from ._job import Job, run, summary_from
from ._options import ProfileOptions
from ._result import Result, table_of
from ._sources import Source, filer

if TYPE_CHECKING:
    import pandas
    from typing_extensions import Unpack


class Profile:
    """What a genome is like. A figure that cannot be told is `None`, and the summary's "warnings" say why.

    genome_size       haploid, in bases
    heterozygosity    the share of bases that differ between the haplotypes
    coverage          the mean count of a k-mer that only one haplotype has
    error_rate        of the reads' bases
    repeated_share    of the genome
    qv, completeness  of the assembly, if there was one
    spectrum          an array with a row for each count that occurs: the count, and its number of distinct k-mers
    summary           with the keys of the program's `--summary`
    """

    __module__ = "spriss"

    def __init__(self, profile: _core.Profile, inputs: list[Path], watch: _core.Watch) -> None:
        self._profile, self._inputs, self._watch = profile, inputs, watch
        self.summary: dict[str, Any] = summary_from(profile.json())
        self.genome_size: int | None = self.summary["genome_size"]
        self.heterozygosity: float | None = self.summary["heterozygosity"]
        self.coverage: float | None = self.summary["coverage"]
        self.error_rate: float | None = self.summary["error_rate"]
        self.repeated_share: float | None = self.summary["repeated_share"]
        self.qv: float | None = profile.assembly.total.qv(self.summary["k"]) if profile.assembly else None
        self.completeness: float | None = self.summary.get("completeness")
        self.spectrum: NDArray[np.int64] = np.array(list(profile.spectrum.items()), np.int64).reshape(-1, 2)

    def model(self, counts: ArrayLike) -> NDArray[np.float64]:
        """The distinct k-mers that the fitted model expects at each of these counts."""
        if (model := self._profile.model) is None:
            raise UsageError(f"there is no model, since {self.summary['why_no_model']}")
        if not ((values := np.asarray(counts, np.float64)) >= 0).all():
            raise UsageError("a count cannot be negative")
        return np.array([model.expected_kmers(float(count)) for count in values.flat]).reshape(values.shape)

    def contigs(self) -> pandas.DataFrame:
        """A row for each contig of the assembly: contig, length, kmers, unsupported and qv."""
        if (assembly := self._profile.assembly) is None:
            raise UsageError("the profile was made without an assembly")
        contigs = assembly.contigs
        fields = {"contig": "name", "length": "length", "kmers": "positions", "unsupported": "unsupported"}
        columns = {column: [getattr(contig, field) for contig in contigs] for column, field in fields.items()}
        return table_of({**columns, "qv": [contig.qv(self.summary["k"]) for contig in contigs]})

    def save_histogram(self, path: StrPath) -> None:
        """Writes the spectrum as GenomeScope reads it."""
        self._profile.save_histogram(output_name(path, self._inputs))

    def save_contig_qv(self, path: StrPath) -> None:
        """Writes the table of `contigs`, as TSV or CSV."""
        self._profile.save_contig_qv(output_name(path, self._inputs))

    def save_unsupported(self, path: StrPath) -> None:
        """Writes the places of the assembly that no read supports, as BED."""
        run(lambda: self._profile.save_unsupported(output_name(path, self._inputs)), self._watch)

    def save_report(self, path: StrPath) -> None:
        """Writes a page of figures, as HTML that needs no other file."""
        _core.save_text(output_name(path, self._inputs), self._profile.html())

    def __repr__(self) -> str:
        size = "no genome size" if self.genome_size is None else f"a genome of {self.genome_size:,} bases"
        return f"<spriss.Profile: {size}>"


def profile(
    source: Source, *, ploidy: int = 2, assembly: StrPath | None = None, **options: Unpack[ProfileOptions]
) -> Profile:
    """Estimates a genome's size and heterozygosity from the spectrum of its reads' k-mers.

    source    reads, a saved result, a `Result`, or the file of a histogram from any k-mer counter
    ploidy    1 for a haploid or inbred sample, or 2
    assembly  a FASTA file, whose QV and completeness are then found from exact counts

    The other options are `Resources`, and these of `Options`: k, which is 21 by default, reference, min_quality, and
    mode="exact", which counts every k-mer and not only a sample.

        >>> spriss.profile("genome.fq.gz").genome_size
    """
    if not isinstance(ploidy, Integral) or not 1 <= int(ploidy) < 1000:
        raise UsageError(f"ploidy cannot be {ploidy!r}")
    job, question = Job(options), _core.ProfileOptions(int(ploidy), name_of(assembly or ""))
    rules = job.options(_core.Options(), ProfileOptions)
    with filer(options) as files_of:
        files = files_of(source)
        found = job.run(lambda: _core.profile(files, question, rules))
    inputs = source._inputs if isinstance(source, Result) else resolved(files)
    return Profile(found, inputs + resolved([assembly, rules.reference]), job.watch)
