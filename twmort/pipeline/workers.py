"""Computing partitions on the machine's other cores. Only the run's own process writes to the home."""

import os
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from typing import Any

from twmort.errors import TwmortError
from twmort.pipeline.plan import Job, Plan, compute
from twmort.products import products
from twmort.products.product import Result
from twmort.resources import code_fingerprint

# Below either of these, starting the workers takes longer than they save.
_FEWEST_PARTITIONS, _FEWEST_CORE_ROWS = 20, 500_000
# Each takes about 0.3 GB.
_MOST_BY_DEFAULT = 4
# Results that may wait in memory for their turn, for each worker.
_WAITING = 6
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


class Workers:
    """Gives results in order. Meanwhile, idle workers start on later partitions whose inputs are ready."""

    def __init__(
        self, plan: Plan, jobs: Sequence[Job] = (), pool: Any = None, size: int = 1
    ) -> None:
        self._plan, self._pool, self._size = plan, pool, size
        self._queue = list(jobs)
        self._started: dict[Job, Future[Result]] = {}

    def result(self, job: Job) -> Result:
        if self._pool is None:
            return compute(job.product, self._plan.inputs(job))
        try:
            if job not in self._started:
                self._start(job)
            while True:
                self._look_ahead()
                if self._started[job].done():
                    return self._started.pop(job).result()
                wait([self._started[job], *self._running()], return_when=FIRST_COMPLETED)
        except BrokenExecutor as error:
            raise TwmortError(
                "a worker process ended, perhaps for lack of memory; run again, or set compute.workers = 1"
            ) from error

    def _running(self) -> list[Future[Result]]:
        return [future for future in self._started.values() if not future.done()]

    def _look_ahead(self) -> None:
        for job in list(self._queue):
            if len(self._running()) > self._size + 1 or len(self._started) >= _WAITING * self._size:
                return
            if all(self._plan.jobs[key].folder.exists() for key in job.upstream):
                self._start(job)

    def _start(self, job: Job) -> None:
        self._queue.remove(job)
        self._started[job] = self._pool.submit(
            compute, job.product, self._plan.inputs(job), code_fingerprint()
        )


@contextmanager
def local_workers(plan: Plan, wanted: int | None) -> Iterator[Workers]:
    """`wanted` processes, where 1 is this one alone. By default one for each core, if the work is large."""
    from loky import ProcessPoolExecutor, cpu_count

    jobs = [job for product in products() for job in plan.to_compute(product)]
    is_large = (
        len(jobs) >= _FEWEST_PARTITIONS and sum(map(len, plan.core.values())) >= _FEWEST_CORE_ROWS
    )
    size = min(wanted or (min(cpu_count(), _MOST_BY_DEFAULT) if is_large else 1), len(jobs))
    if size < 2:
        yield Workers(plan)
        return
    pool = ProcessPoolExecutor(
        size, initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield Workers(plan, jobs, pool, size)
    finally:
        pool.shutdown(kill_workers=True)


def _end_with(parent: int) -> None:
    """A worker must not outlive a run that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows the parent of a virtual environment's process is its launcher.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
