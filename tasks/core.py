"""The core tables, and the partitions that follow from them."""

from tasks.step import step
from twmort.pipeline.admission import Admitted
from twmort.pipeline.plan import Plan, Scope
from twmort.pipeline.run import Run
from twmort.warehouse.partitions import PartitionStore


@step
def build_core(run: Run, admitted: Admitted, scope: Scope) -> Plan:
    with run.step("core", "Building the core tables"):
        store = PartitionStore(run.home.partitions, run.home.scratch)
        published = run.previous.partitions if run.previous else []
        return Plan(admitted.staging.core(), run.settings, store, scope, published)
