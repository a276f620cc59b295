"""A product's partitions that are out of date."""

from tasks.step import step
from twmort.pipeline.plan import Plan
from twmort.pipeline.run import Run
from twmort.pipeline.workers import Workers
from twmort.progress import spans, track


@step
def compute_product(run: Run, plan: Plan, product: str, workers: Workers) -> None:
    """Each partition is stored as soon as it is done, so an interrupted run loses little."""
    jobs = plan.to_compute(product)
    with run.step(product, f"Computing {product} for {spans([job.as_of for job in jobs])}"):
        for job in track(jobs, "years"):
            plan.save(job, workers.result(job))
            run.record.partitions_computed += 1
