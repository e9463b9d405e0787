from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._files import Paths, StrPath, in_order, input_files, name_of, resolved
from ._job import Job, summary_from
from ._options import CombineOptions, Options, Resources, choose
from ._result import Result
from ._sources import filer

if TYPE_CHECKING:
    from typing_extensions import Unpack


def count(paths: Paths, **options: Unpack[Options]) -> Result:
    """Finds the frequent k-mers of all the files together.

    `paths` is one or several files, folders, wildcards or "@lists". `help(spriss.Options)` lists the options.

        >>> spriss.count(["gut_1.fq.gz", "gut_2.fq.gz"], k=31, min_count=200, mode="verified")
    """
    job = Job(options)
    question, files = job.options(_core.Options(), Options), input_files(paths)
    inputs = resolved([*files, question.reference, question.only])
    return Result(job.run(lambda: _core.count(files, question)), job.watch, inputs)


def histogram(paths: Paths, **options: Unpack[Options]) -> dict[int, int]:
    """For each count that occurs, how many distinct k-mers have it.

    It counts exactly. It keeps no k-mer, unless `top`, `max_count` or `distinct` must select among them.
    """
    job, question = Job(options), _core.Options()
    question.mode = _core.Mode.exact
    job.options(question, Options)
    files = input_files(paths)
    summary, rows = job.run(lambda: _core.count_spectrum(files, question))
    summary_from(summary)
    return dict(rows)


def plan(paths: Paths, **options: Unpack[Options]) -> dict[str, Any]:
    """The summary that `count` would give, and the memory that it would take, without counting."""
    job = Job(options)
    question, files = job.options(_core.Options(), Options), input_files(paths)
    return summary_from(job.run(lambda: _core.plan(files, question)))


def read_result(path: StrPath, **options: Unpack[Resources]) -> Result:
    """Reads a KFF file, a KMC database, or text: a list of k-mers, our TSV or CSV, or another counter's dump."""
    job = Job(options)
    resources, name = job.resources(), name_of(path)
    return Result(job.run(lambda: _core.read_result(name, resources)), job.watch, [])


def info(path: StrPath, *, check_counts: bool = False, **options: Unpack[Resources]) -> dict[str, Any]:
    """What a saved result holds, how it was made and what it lacks, with the keys of `spriss info --format json`."""
    job = Job(options)
    resources, name = job.resources(), name_of(path)
    return summary_from(job.run(lambda: _core.info(name, check_counts, resources)))


def combine(
    operation: Literal["union", "intersect", "subtract"],
    results: StrPath | Result | Iterable[StrPath | Result],
    **options: Unpack[CombineOptions],
) -> Result:
    """Merges results, or their files. "subtract" keeps the k-mers of the first that are in no other.

    counts                "sum", "min", "max" or "first"; by default the sum for "union", the least for "intersect".
                          "inputs" gives the number of results that hold a k-mer
    min_count, max_count  bounds on the combined count
    histogram             fill `Result.histogram`, before those bounds apply
    canonical             if False, the k-mers of text are taken as they stand
    """
    job = Job(options)
    rules = job.options(_core.CombineOptions(), CombineOptions)
    chosen = choose("operation", operation, _core.SetOperation)
    sources = [results] if isinstance(results, str | bytes | os.PathLike | Result) else in_order(results)
    with filer(options, saved=True) as files_of:
        files = [file for source in sources for file in files_of(source)]
        return Result(job.run(lambda: _core.combine(chosen, files, rules)), job.watch, [])


def doctor(**options: Unpack[Resources]) -> str:
    """Describes the build and the machine, and tests each engine that can run."""
    job = Job(options)
    resources = job.resources()
    return job.run(lambda: _core.doctor(resources))
