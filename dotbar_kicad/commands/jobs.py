"""Builds projects in worker processes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path

from dotbar_kicad import pipeline
from dotbar_kicad.commands.build import require_passed
from dotbar_kicad.commands.failures import Failure, failure_of
from dotbar_kicad.commands.remarks import remarks
from dotbar_kicad.frozen import frozen
from dotbar_kicad.output.gallery import Card, card_of
from dotbar_kicad.output.project import write_project
from dotbar_kicad.recipe.model import Recipe


@frozen
class Job:
    recipe: Recipe
    source: Path
    folder: Path
    simulator: str
    force: bool


@frozen
class Result:
    name: str
    card: Card | None = None
    remarks: tuple[str, ...] = ()
    failure: Failure | None = None


def run(job: Job) -> Result:
    try:
        outcome = pipeline.build(job.recipe, job.simulator, lambda step: None)
        require_passed(job.recipe, outcome.findings, " Nothing was written.")
        written = write_project(job.folder, job.recipe, outcome.files, source=job.source, force=job.force)
        return Result(job.recipe.name, card_of(outcome.meter, outcome.findings), tuple(remarks(written)))
    except Exception as error:
        return Result(job.recipe.name, failure=failure_of(error))


@contextmanager
def running(jobs: Sequence[Job], cores: int | None) -> Iterator[Iterator[Result]]:
    """Yields the results as they come. Workers start on entry, before any progress thread could be forked."""
    with _pool(min(cores or _cores(), len(jobs))) as pool:
        # The largest go first, so that no core is left with one at the end.
        ordered = sorted(jobs, key=lambda job: -(job.recipe.chips or 1) * job.recipe.channels)
        yield _results({pool.submit(run, job): job for job in ordered})


def _results(futures: dict[Future[Result], Job]) -> Iterator[Result]:
    for future in as_completed(futures):
        try:
            yield future.result()
        except BrokenExecutor:  # one worker's death fails every waiting job, so each gets a pool of its own
            yield _run_alone(futures[future])


def _run_alone(job: Job) -> Result:
    try:
        with _pool(1, "spawn") as pool:
            return pool.submit(run, job).result()
    except BrokenExecutor:
        cause = f"{job.recipe.file}: the process that built {job.recipe.name} died, perhaps for lack of memory."
        return Result(job.recipe.name, failure=Failure(cause))


@contextmanager
def _pool(workers: int, start_method: str | None = None) -> Iterator[ProcessPoolExecutor]:
    context = multiprocessing.get_context(start_method)
    with ProcessPoolExecutor(max(workers, 1), context, initializer=_start_worker) as pool:
        try:
            yield pool
        except KeyboardInterrupt:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _start_worker() -> None:
    """A worker goes quietly at Ctrl-C, and does not outlive a parent that was killed."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()


def _cores() -> int:
    # Windows can wait on 61 processes at most.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)
