"""Each run's own log, beside its record in the journal."""

import logging
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from twmort.errors import TwmortError, outcome
from twmort.progress import log
from twmort.warehouse.home import Home
from twmort.warehouse.journal import RunRecord

LOG_FILE = "run.log"


class _RunLog(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is the run's to report."""

    def note(self, text: str) -> None:
        """A line for the file alone."""
        self.handle(logging.makeLogRecord({"msg": text}))


@contextmanager
def logged(home: Home, record: RunRecord) -> Iterator[None]:
    """Keep what the run says and how it ends, with the place in the code of an unforeseen error."""
    (home.runs / record.run_id).mkdir(parents=True, exist_ok=True)
    file = _RunLog(home.runs / record.run_id / LOG_FILE, encoding="utf-8", errors="replace")
    lines = logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    lines.converter = time.gmtime
    file.setFormatter(lines)
    file.note(f"twmort {record.command}, in process {record.process_id}")
    log.addHandler(file)
    try:
        yield
    except BaseException as error:
        if isinstance(error, Exception) and not isinstance(error, TwmortError):
            file.note("".join(["Traceback:\n", *traceback.format_tb(error.__traceback__)]).rstrip())
        file.note(": ".join(outcome(error)))
        raise
    else:
        file.note("unchanged" if record.status == "running" else record.status)
    finally:
        log.removeHandler(file)
        with suppress(OSError):
            file.close()
