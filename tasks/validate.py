"""The suites on the delivered data."""

from tasks.step import step
from twmort.pipeline.admission import Admitted, admit
from twmort.pipeline.intake import Delivery
from twmort.pipeline.run import Run
from twmort.progress import plural


@step
def validate(run: Run, delivery: Delivery, allow_partial: bool, accept: bool) -> Admitted:
    with run.step("validate", f"Checking the data, with {plural(len(delivery.files), 'new file')}"):
        return admit(run, delivery, allow_partial, accept)
