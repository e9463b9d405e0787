"""Frequent k-mers of sequencing reads, from a sample of the reads.

    >>> result = spriss.count("reads.fq.gz", min_count=200, mode="verified")
    >>> result.to_pandas()

Keyword options are those of the program, with `_` for `-`. `help(spriss.Options)` lists them. Every call that does work
releases the GIL, stops on Ctrl-C, and takes the options of `Resources`.
"""

from . import _core
from ._assembling import Assembly, Contig, assemble, filter
from ._comparing import Comparison, Differences, compare, diff
from ._counting import combine, count, doctor, histogram, info, plan, read_result
from ._errors import Error, SprissWarning, UsageError
from ._groups import GroupTest, diff_groups
from ._options import Options, Progress, Resources
from ._profiling import Profile, profile
from ._result import Result
from ._screening import Screening, screen

__version__: str = _core.version()
__all__ = [
    "Assembly",
    "Comparison",
    "Contig",
    "Differences",
    "Error",
    "GroupTest",
    "Options",
    "Profile",
    "Progress",
    "Resources",
    "Result",
    "Screening",
    "SprissWarning",
    "UsageError",
    "assemble",
    "combine",
    "compare",
    "count",
    "diff",
    "diff_groups",
    "doctor",
    "filter",
    "histogram",
    "info",
    "plan",
    "profile",
    "read_result",
    "screen",
]
