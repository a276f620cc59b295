"""The graph of products. Each is a task, named by its family, that takes the results of those it reads."""

import threading
from contextlib import ExitStack
from typing import Any

from prefect import Task
from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture, wait
from prefect.task_runners import ThreadPoolTaskRunner

from tasks.step import step
from twmort.pipeline.plan import Plan
from twmort.pipeline.run import Run
from twmort.pipeline.workers import Workers, dask_workers, local_workers
from twmort.products import products
from twmort.products.product import Product
from twmort.progress import spans

_COUNTING = threading.Lock()


class Made:
    """A product's partitions that are up to date, as their years."""

    def __init__(self, product: str, years: list[int]) -> None:
        self.product, self.years = product, years


@step
def compute_product(
    run: Run, plan: Plan, product: str, workers: Workers, upstream: list[Made]
) -> Made:
    """Only once `upstream` is stored can it tell which of its partitions are out of date."""
    if jobs := plan.to_compute(product):
        doing = f"Computing {product} for {spans([job.as_of for job in jobs])}"
        with run.step(product, doing, len(jobs)) as work:
            for _ in workers.compute(plan, jobs):
                work.advance()
                with _COUNTING:
                    run.record.partitions_computed += 1
    return Made(product, sorted(year for name, year in plan.wanted if name == product))


def compute_products(run: Run, plan: Plan, dask: bool) -> list[Any]:
    """Run the graph, and give each product's result for `publish` to take."""
    wanted = {name for name, _ in plan.wanted}
    graph = [product for product in products().values() if product.name in wanted]
    executor = (
        dask_workers(run.settings.dask)
        if dask
        else local_workers(plan, run.settings.compute.workers)
    )
    made: dict[str, Any] = {}
    # The runner is left last: after Ctrl-C, its tasks end only once the workers have stopped.
    with ExitStack() as stack, executor as workers:
        # One task more than there are workers, so that none idles while a task awaits its upstream.
        runner: ThreadPoolTaskRunner[Any] = ThreadPoolTaskRunner(max_workers=workers.size + 1)
        stack.enter_context(runner)
        for product in graph:
            upstream = [made[other.name] for other in graph if product.reads_from(other)]
            given = {"run": run, "plan": plan, "product": product.name, "workers": workers}
            task, given = _task(product), given | {"upstream": upstream}
            # Outside a flow run there is nothing to submit to.
            made[product.name] = (
                runner.submit(task, given) if FlowRunContext.get() else task(**given)
            )
        futures = [each for each in made.values() if isinstance(each, PrefectFuture)]
        wait(futures)
    # In the graph's order, the first failure is a cause and not a consequence.
    for future in futures:
        future.result()
    return list(made.values())


def _task(product: Product) -> Task[..., Made]:
    name = f"{product.family}: {product.name}"
    # No tags: a tagged task waits for the server to look up its concurrency limits.
    return compute_product.with_options(name=name, task_run_name=name)
