"""Where batches are computed: in this process, on the machine's other cores, or on Dask.

Each is a `concurrent.futures` executor. Only the run's own process touches the home.
"""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from twmort.errors import TwmortError, UsageError
from twmort.pipeline.batch import compute
from twmort.pipeline.plan import Job, Plan
from twmort.products import products
from twmort.settings.operations import Dask

# Below either of these, starting the workers takes longer than they save.
_FEWEST_PARTITIONS, _FEWEST_CORE_ROWS = 20, 500_000
# Each takes about 0.3 GB.
_MOST_BY_DEFAULT = 4
# Years in a batch share what they read, and an interrupted run loses the batches under way.
_MOST_IN_A_BATCH = 10
_SECONDS_FOR_A_WORKER = 60
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "POLARS_MAX_THREADS"), "1")
# Otherwise glibc gives each large array's pages back, and the next one faults them in again.
_KEEP_PAGES = {"MALLOC_TRIM_THRESHOLD_": str(2**27), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


class Workers:
    """An executor that works on `size` batches at once. Any number of threads may share it."""

    def __init__(self, executor: Executor, size: int) -> None:
        self._executor, self.size = executor, size

    def compute(self, plan: Plan, jobs: list[Job]) -> Iterator[Job]:
        """Yield each of one product's jobs once its partition is stored."""
        count = math.ceil(len(jobs) / _MOST_IN_A_BATCH / self.size) * self.size
        parts = [jobs[i * len(jobs) // count : (i + 1) * len(jobs) // count] for i in range(count)]
        try:
            waiting = deque((p, self._executor.submit(compute, plan.batch(p))) for p in parts if p)
            while waiting:
                # In order: `as_completed` would wait for ever on a batch that Ctrl-C has cancelled.
                part, future = waiting.popleft()
                for job, packed in zip(part, future.result(), strict=True):
                    plan.save(job, packed)
                    yield job
        except BrokenExecutor as error:
            raise TwmortError(
                "a worker process ended, perhaps for lack of memory; run again, or set compute.workers = 1"
            ) from error


@contextmanager
def local_workers(plan: Plan, wanted: int | None) -> Iterator[Workers]:
    """`wanted` processes, where 1 is this one alone. By default one for each core, if the work is large."""
    from loky import ProcessPoolExecutor, cpu_count

    jobs = sum(len(plan.to_compute(product)) for product in products())
    is_large = jobs >= _FEWEST_PARTITIONS and plan.core.rows >= _FEWEST_CORE_ROWS
    size = min(wanted or (min(cpu_count(), _MOST_BY_DEFAULT) if is_large else 1), jobs)
    with ExitStack() as stack:
        if size < 2:
            thread = ThreadPoolExecutor(1)
            stack.callback(thread.shutdown, cancel_futures=True)
            yield Workers(thread, 1)
        else:
            pool = ProcessPoolExecutor(
                size, initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD | _KEEP_PAGES
            )
            stack.callback(pool.shutdown, kill_workers=True)
            yield Workers(pool, size)


@contextmanager
def dask_workers(settings: Dask) -> Iterator[Workers]:
    """The cluster at the settings' scheduler, or else one on this machine."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            'Dask needs the dask extra: pip install ".[dask]" in the checkout'
        ) from None
    local = {
        "n_workers": settings.workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with ExitStack() as stack:
        try:
            client = Client(settings.scheduler) if settings.scheduler else Client(**local)
            stack.enter_context(client)
            # Without a worker, a run would wait for ever and hold the home's lock.
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except OSError as error:
            raise TwmortError(
                f"the Dask scheduler cannot be reached, or has no worker: {error}"
            ) from error
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        yield Workers(executor, len(client.nthreads()))


def _end_with(parent: int) -> None:
    """A worker must not outlive a run that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    # On Windows the parent of a virtual environment's process is its launcher.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
