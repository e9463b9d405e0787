from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ._files import Paths, input_files, name_of
from ._options import Resources
from ._result import Result

Source = Paths | Result


@contextmanager
def filer(resources: Resources, *, saved: bool = False) -> Iterator[Callable[[Source], list[str]]]:
    """Gives the files of a source. A `Result` is saved for as long as the block lasts."""
    with ExitStack() as folders:

        def files_of(source: Source) -> list[str]:
            if not isinstance(source, Result):
                return input_files(source, saved=saved)
            parent = resources.get("tmp_dir")
            folder = TemporaryDirectory(prefix="spriss-", dir=name_of(parent) if parent else None)
            path = Path(folders.enter_context(folder)) / "result.kff"
            source.save(path)
            return [str(path)]

        yield files_of
