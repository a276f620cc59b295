"""A run, without Prefect's server, that is killed or runs out of disk at a chosen point."""

import errno
import os
import resource
import signal
import sys

import great_expectations

import flows.annual  # noqa: F401
from tests.support import run
from tests.verdicts import remember_verdicts
from twmort.products import products

# Once, before the processes fork. Nothing here may start a thread.
great_expectations.get_context(mode="ephemeral").data_sources.add_pandas("warm")
products()
remember_verdicts()

_CHANGES = ("os.rename", "os.mkdir", "os.remove", "shutil.copyfile", "shutil.rmtree")


def run_with_fault(home, fault, point, steps_file=None):
    """A step is anything that Python does to change the home. Exits with 3 if the run raises."""
    steps = []

    def watch(event, arguments):
        writes = (
            event == "open"
            and isinstance(arguments[2], int)
            and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        )
        if (writes or event in _CHANGES) and str(home) in str(arguments[0]):
            steps.append(f"{event} {arguments[1 if event == 'os.rename' else 0]}")
            if fault == "kill" and len(steps) == point:
                os.kill(os.getpid(), signal.SIGKILL)
            if (
                fault == "no space"
                and len(steps) >= point
                and event not in ("os.remove", "shutil.rmtree")
            ):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    if fault == "size limit":
        # This one also stops DuckDB and Polars, which write without Python.
        resource.setrlimit(resource.RLIMIT_FSIZE, (point, point))
    sys.addaudithook(watch)
    try:
        run(home)
    except Exception:
        os._exit(3)
    if steps_file:
        steps_file.write_text("\n".join(steps))
