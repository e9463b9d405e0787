import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from . import _core
from ._errors import UsageError, warn

StrPath = str | os.PathLike[str]
Paths = StrPath | Iterable[StrPath]
Item = TypeVar("Item")


def name_of(path: StrPath) -> str:
    """No shell has expanded its `~`."""
    name = os.fsdecode(path)
    if b"\0" in os.fsencode(name):
        raise UsageError(f"{name!r} cannot be the name of a file, since it holds a null byte")
    return os.path.expanduser(name)  # noqa: PTH111 (Path would drop the ./ of ./@name)


def in_order(items: Iterable[Item]) -> list[Item]:
    """The order of the inputs decides the sample, and that of a set differs from one process to the next."""
    return sorted(items, key=str) if isinstance(items, set | frozenset) else list(items)


def names_of(paths: Paths) -> list[str]:
    if isinstance(paths, str | bytes | os.PathLike):
        return [name_of(paths)]
    # An open file would give its lines, and a `Result` its k-mers.
    if not isinstance(paths, Iterable) or hasattr(paths, "read") or hasattr(paths, "summary"):
        raise TypeError(f"expected the path of a file, or several, not {type(paths).__name__}")
    return [name_of(path) for path in in_order(paths)]


def input_files(paths: Paths, *, saved: bool = False) -> list[str]:
    """Folders, wildcards and lists give way to their files. With `saved`, those of a folder are its results."""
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
