import os
from collections.abc import Iterable
from pathlib import Path

from . import _core
from ._errors import UsageError, warn

StrPath = str | os.PathLike[str]
Paths = StrPath | Iterable[StrPath]


def name_of(path: StrPath) -> str:
    """No shell has expanded its `~`."""
    return os.path.expanduser(os.fsdecode(path))  # noqa: PTH111 (Path would drop the ./ of ./@name)


def names_of(paths: Paths) -> list[str]:
    return [name_of(paths)] if isinstance(paths, str | bytes | os.PathLike) else [name_of(path) for path in paths]


def input_files(paths: Paths, *, saved: bool = False) -> list[str]:
    """Folders, wildcards and lists give way to their files. With `saved`, those of a folder are its KFF files."""
    if not (names := names_of(paths)):
        raise UsageError("no input was given")
    files, warnings = _core.expand_inputs(names, saved)
    warn(warnings)
    return files


def resolved(paths: Iterable[StrPath | None]) -> list[Path]:
    """For `output_name`, which may come after a change of folder."""
    return [Path(name_of(path)).resolve() for path in paths if path]


def output_name(path: StrPath, inputs: Iterable[Path], other_outputs: Iterable[str] = ()) -> str:
    name = name_of(path)
    _core.check_output(name, names_of(inputs), list(other_outputs))
    return name
