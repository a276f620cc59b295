"""The audit and the swap."""

from tasks.products import Made
from tasks.step import step
from twmort.pipeline import publication
from twmort.pipeline.admission import Admitted
from twmort.pipeline.plan import Plan
from twmort.pipeline.run import Run
from twmort.warehouse.journal import RunRecord


@step
def publish(run: Run, admitted: Admitted, plan: Plan, accept: bool, made: list[Made]) -> RunRecord:
    """It follows every product, whose results are `made`."""
    with run.step("publish", "Auditing and publishing"):
        publication.publish(run, admitted, plan, accept)
    return run.record
