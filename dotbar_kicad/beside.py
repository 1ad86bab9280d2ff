"""Does one piece of work on a spare core, in a copy of this process, while the caller goes on."""

import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn, TypeVar, cast

T = TypeVar("T")


def has_spare_core() -> bool:
    """Only on Linux: Windows cannot fork, and macOS's numerical libraries do not survive it."""
    return sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


@contextmanager
def beside(work: Callable[[], T], spare_core: bool) -> Iterator[Callable[[], T]]:
    """Yields a function that waits for the result. `work` must neither print nor change anything, for without a spare
    core, or if the copy fails in any way, that function does the work itself."""
    if not spare_core:
        yield work
        return
    reading, writing = os.pipe()
    child = _fork()
    if child == 0:
        os.close(reading)
        _answer(work, writing)
    os.close(writing)
    with open(reading, "rb") as pipe:

        def result() -> T:
            try:
                return cast(T, pickle.load(pipe))
            except (EOFError, pickle.UnpicklingError):
                return work()

        try:
            yield result
        finally:
            if child:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _fork() -> int | None:
    """None if the system has no room for another process."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of the spinner's thread, whose locks the copy never takes
        try:
            return os.fork()
        except OSError:
            return None


def _answer(work: Callable[[], object], writing: int) -> NoReturn:
    try:
        with open(writing, "wb") as pipe:
            pickle.dump(work(), pipe)
    finally:
        os._exit(0)  # with none of the parent's tidying up
