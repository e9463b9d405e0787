"""From keyword arguments to the library's structs."""

import os
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Literal, NamedTuple, TypedDict, TypeVar

import numpy as np

from . import _core
from ._errors import UsageError
from ._files import StrPath, name_of


class Progress(NamedTuple):
    """How far a stage of the work has come. `total` is 0 when it is not known."""

    stage: str
    done: int
    total: int


class Resources(TypedDict, total=False):
    """What a call may use. None of it changes a result.

    device     "auto", "cpu", "cuda" or "cuda:N"
    threads    by default, all that the process may use
    memory     bytes, or text such as "4G". Arrays and tables that you ask for come on top
    tmp_dir    by default $TMPDIR, else /tmp
    progress   called with a `Progress`, on your own thread. If it raises, the work stops
    """

    device: str
    threads: int | None
    memory: int | str | None
    tmp_dir: StrPath | None
    progress: Callable[[Progress], object] | None


class StudyOptions(Resources, total=False):
    """Those of `Options` that `compare`, `diff` and `diff_groups` take."""

    k: int | None
    canonical: bool
    mode: Literal["sampled", "verified", "exact"]
    theta: float | None
    min_count: int | None
    fraction: float | None
    epsilon: float | None
    delta: float
    bag_size: int | None
    estimator: Literal["binomial", "reads", "bags"]
    seed: int
    skim: bool
    reference: StrPath | None
    drop_low_complexity: bool
    min_quality: int
    compress_homopolymers: bool


class Options(StudyOptions, total=False):
    """The question asked, and the `Resources` for it. `None` means the default.

    k                    1 to 256; by default 31
    canonical            count a k-mer and its reverse complement as one; by default True
    mode                 "sampled" estimates, "verified" counts the sample's candidates, "exact" counts everything
    theta                the threshold, as a share of all k-mer positions; by default 1e-7, or none in exact mode
    min_count            or as a count in the whole dataset
    fraction             or the lowest that samples at most this share of the reads
    epsilon, delta       the guarantee's error and risk
    bag_size, estimator  how the sample is judged
    seed                 the same seed gives the same rows
    skim                 read only random windows of the files
    paired               sample mates together
    reference            the genome, for CRAM
    drop_low_complexity  leave out k-mers that are mostly a repeat of one to three bases
    max_count, top       keep those up to a count, or so many of the commonest
    distinct             keep those that occur more often than this share of all distinct ones does
    histogram            fill `Result.histogram`; needs exact mode
    min_quality          a base whose Phred score is lower counts as an N
    compress_homopolymers  each run of one base counts as a single base
    only                 for `count`: a file of k-mers, or FASTA. Just those are counted, and exactly
    """

    paired: bool
    max_count: int | None
    top: int | None
    distinct: float | None
    histogram: bool
    only: StrPath | None


class CombineOptions(Resources, total=False):
    counts: Literal["sum", "min", "max", "first", "inputs"] | None
    histogram: bool
    canonical: bool
    min_count: int | None
    max_count: int | None


class ScreenOptions(Resources, total=False):
    k: int | None
    canonical: bool
    skim: bool
    seed: int
    reference: StrPath | None
    min_quality: int
    compress_homopolymers: bool


class ProfileOptions(Resources, total=False):
    k: int | None
    mode: Literal["sampled", "exact"]
    reference: StrPath | None
    min_quality: int


class FilterOptions(Resources, total=False):
    min_hits: int | None
    min_share: float | None
    invert: bool
    paired: bool
    k: int | None
    canonical: bool
    compress_homopolymers: bool
    reference: StrPath | None


Choice = TypeVar("Choice", bound=Enum)
CHOICES: dict[str, type[Enum]] = {"mode": _core.Mode, "estimator": _core.Estimator, "counts": _core.CountRule}


def choose(name: str, value: object, choices: type[Choice]) -> Choice:
    if not isinstance(value, str) or value.replace("-", "_") not in choices.__members__:
        raise UsageError(f"{name} is {value!r}, but must be one of {', '.join(choices.__members__)}")
    return choices[value.replace("-", "_")]


def native(name: str, value: object) -> object:
    if name in CHOICES:
        return choose(name, value, CHOICES[name])
    if name in ("tmp_dir", "reference", "only") and isinstance(value, str | bytes | os.PathLike):
        return name_of(os.fsdecode(value))
    if isinstance(value, np.generic):
        value = value.item()
    if name == "memory" and isinstance(value, str):
        if (size := _core.parse_size(value)) is None:
            raise UsageError(f"memory is {value!r}, but must be a number of bytes, or a size such as '4G'")
        return size
    # As in min_count=1e4.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def assign(struct: object, resources: _core.Resources, given: Mapping[str, object], allowed: type) -> None:
    for name, value in given.items():
        if name not in allowed.__annotations__:
            raise TypeError(f"unexpected keyword argument {name!r}")
        if value is None or (name == "progress" and callable(value)):
            continue
        try:
            setattr(resources if name in Resources.__annotations__ else struct, name, native(name, value))
        except (TypeError, AttributeError):
            raise UsageError(f"{name} cannot be {value!r}") from None
