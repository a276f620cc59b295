"""The core tables, and the partitions that follow from them."""

from tasks.step import step
from twmort.pipeline.admission import Admitted
from twmort.pipeline.plan import Plan
from twmort.pipeline.publication import make_plan
from twmort.pipeline.run import Run
from twmort.pipeline.scope import Scope


@step
def build_core(run: Run, admitted: Admitted, scope: Scope) -> Plan:
    with run.step("core", "Building the core tables"):
        return make_plan(run, admitted, scope)
