from __future__ import annotations

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from . import _core
from ._errors import warn
from ._files import StrPath, name_of, resolved
from ._job import Job

if TYPE_CHECKING:
    import pandas


def read_sheet(samples: StrPath | pandas.DataFrame, job: Job) -> tuple[_core.SampleSheet, list[Path]]:
    """Also gives the files that it names, and its own. A data frame goes through the same parser as a file."""
    if isinstance(samples, str | bytes | os.PathLike):
        path = name_of(os.fsdecode(samples))
        sheet, own = job.run(lambda: _core.read_sample_sheet(path)), resolved([path])
    elif hasattr(samples, "to_csv"):
        with TemporaryDirectory(prefix="spriss-") as folder:
            path = str(Path(folder) / "data frame")
            samples.to_csv(path, index=samples.index.name is not None and samples.index.name not in samples.columns)
            sheet = job.run(lambda: _core.read_sample_sheet(path))
        sheet.path, own = "the data frame", []
    else:
        raise TypeError(f"expected the path of a sample sheet, or a data frame, not {type(samples).__name__}")
    warn(sheet.warnings)
    return sheet, own + resolved(file for dataset in sheet.datasets for file in dataset.files)
