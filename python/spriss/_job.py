"""Runs the library on a thread of its own, so that the caller's can take Ctrl-C and report progress."""

import json
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from . import _core
from ._errors import warn
from ._options import Progress, Resources, assign

T = TypeVar("T")
Struct = TypeVar("Struct", _core.Options, _core.CombineOptions, _core.FilterOptions)

POLL_SECONDS = 0.1
# Work that is stuck, as on a pipe that nobody reads, is then left behind.
SECONDS_TO_UNWIND = 0.7


class Job:
    def __init__(self, given: Resources) -> None:
        self.given: Mapping[str, object] = given
        self.progress = given.get("progress")
        self.watch = _core.Watch()

    def resources(self) -> _core.Resources:
        resources = _core.Resources()
        assign(None, resources, self.given, Resources)
        self.watch.attach(resources)
        return resources

    def options(self, struct: Struct, allowed: type) -> Struct:
        assign(struct, struct.resources, self.given, allowed)
        self.watch.attach(struct.resources)
        return struct

    def run(self, work: Callable[[], T]) -> T:
        return run(work, self.watch, self.progress)


def run(work: Callable[[], T], watch: _core.Watch, progress: Callable[[Progress], object] | None = None) -> T:
    future: Future[T] = Future()

    def work_and_release() -> T:
        """A process that is forked later would inherit a pool whose threads it does not have."""
        try:
            return work()
        finally:
            _core.release_threads()

    def serve() -> None:
        try:
            future.set_result(work_and_release())
        except BaseException as error:
            future.set_exception(error)

    try:
        threading.Thread(target=serve, name="spriss", daemon=True).start()
        done = False
        while not done:
            done = bool(wait([future], POLL_SECONDS).done)
            for step in watch.take_progress():
                if progress is not None:
                    progress(Progress(*step))
    except BaseException:
        watch.set_cancelled(True)
        # A result outlives a call on it that was interrupted.
        future.add_done_callback(lambda _: watch.set_cancelled(False))
        wait([future], SECONDS_TO_UNWIND)
        raise
    return future.result()


def summary_from(text: str) -> dict[str, Any]:
    """Also raises its warnings."""
    summary: dict[str, Any] = json.loads(text)
    warn(summary["warnings"])
    return summary
