"""The audit and the swap."""

from tasks.step import step
from twmort.pipeline import publication
from twmort.pipeline.admission import Admitted
from twmort.pipeline.plan import Plan
from twmort.pipeline.run import Run


@step
def publish(run: Run, admitted: Admitted, plan: Plan, accept: bool) -> None:
    with run.step("publish", "Auditing and publishing"):
        publication.publish(run, admitted, plan, accept)
