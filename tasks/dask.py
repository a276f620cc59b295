"""A product's partitions as one task each, on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from prefect import get_client
from prefect.futures import PrefectFuture
from prefect.settings import PREFECT_API_URL, temporary_settings

from tasks.step import step
from twmort.errors import TwmortError, UsageError
from twmort.pipeline.plan import Job, Plan, compute
from twmort.pipeline.run import Run
from twmort.products.product import Inputs, Result
from twmort.progress import spans, track
from twmort.resources import code_fingerprint

# Each partition in flight holds its inputs and results in memory.
_IN_FLIGHT_PER_WORKER = 2
_SECONDS_FOR_A_WORKER = 60


@step
def compute_partition(product: str, inputs: Inputs, code: str) -> Result:
    return compute(product, inputs, code)


@contextmanager
def dask_cluster(run: Run) -> Iterator[Callable[[Run, Plan, str], None]]:
    """Yield a function that computes a product. Workers need no access to the home."""
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise UsageError(
            'Dask needs the dask extra: pip install ".[dask]" in the checkout'
        ) from None
    settings = run.settings.dask
    local = {
        "n_workers": settings.workers,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    runner = (
        DaskTaskRunner(address=settings.scheduler)
        if settings.scheduler
        else DaskTaskRunner(cluster_kwargs=local)
    )

    def compute_product(run: Run, plan: Plan, product: str) -> None:
        jobs = plan.to_compute(product)
        flying: deque[tuple[Job, PrefectFuture[Any]]] = deque()

        def land() -> None:
            job, future = flying.popleft()
            plan.save(job, future.result())
            run.record.partitions_computed += 1

        with run.step(
            product, f"Computing {product} for {spans([job.year for job in jobs])} on Dask"
        ):
            try:
                # Without a worker, a run would wait for ever and hold the home's lock.
                runner.client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
                workers = len(runner.client.nthreads())
            except OSError as error:
                raise TwmortError(
                    f"the Dask scheduler cannot be reached, or has no worker: {error}"
                ) from error
            for job in track(jobs, "years"):
                task = compute_partition.with_options(task_run_name=f"{product} {job.year}")
                parameters = {
                    "product": product,
                    "inputs": plan.inputs(job),
                    "code": code_fingerprint(),
                }
                flying.append((job, runner.submit(task, parameters)))
                if len(flying) >= _IN_FLIGHT_PER_WORKER * workers:
                    land()
            while flying:
                land()

    # Without the address of this process's temporary server, each worker would start its own.
    address = str(get_client(sync_client=True).api_url)
    with temporary_settings({PREFECT_API_URL: address}), runner:
        yield compute_product
