"""Messages and progress on stderr: a live display on a terminal, and plain lines in a log."""

import logging
import os
import time
from contextlib import suppress
from datetime import timedelta
from typing import TYPE_CHECKING, TextIO

from twmort.progress import Step

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

_BAR_WIDTH = 20
_REFRESHES_PER_SECOND = 4


class Display(logging.StreamHandler[TextIO]):
    """While steps are open, a terminal shows a row for each, below the lines that were printed."""

    def __init__(self) -> None:
        super().__init__()
        self._steps: tuple[Step, ...] = ()
        self._live: Live | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if self._live is None:
            super().emit(record)
        elif not getattr(record, "is_count", False):
            try:
                self.say(self.format(record))
            except OSError:
                self.handleError(record)

    def say(self, text: str) -> None:
        if live := self._live:
            live.console.out(text, highlight=False)
        else:
            print(text, file=self.stream, flush=True)

    def show(self, steps: tuple[Step, ...]) -> None:
        """The display ends with the last step, so that results on stdout never run into it."""
        assert self.lock
        # A terminal that has gone away must not fail the run.
        with self.lock, suppress(OSError):
            self._steps = steps
            if steps and self._live is None and self._can_redraw():
                self._start()
            elif not steps and (live := self._live):
                self._live = None
                live.stop()

    def _can_redraw(self) -> bool:
        return self.stream.isatty() and os.environ.get("TERM") not in ("dumb", "unknown")

    def _start(self) -> None:
        from rich.console import Console
        from rich.live import Live

        self._live = Live(
            console=Console(file=self.stream),
            get_renderable=self._rows,
            refresh_per_second=_REFRESHES_PER_SECOND,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._live.start()
        # A killed run could not give the cursor back.
        self._live.console.show_cursor()

    def _rows(self) -> "Table":
        from rich.progress_bar import ProgressBar
        from rich.table import Column, Table
        from rich.text import Text

        grid = Table.grid(
            Column(overflow="ellipsis"),
            Column(width=_BAR_WIDTH),
            Column(justify="right", no_wrap=True),
            Column(no_wrap=True, style="progress.elapsed"),
            padding=(0, 2),
        )
        for step in self._steps:
            count = "" if step.total is None else f"{step.done:,} of {step.total:,} {step.unit}"
            grid.add_row(
                Text(step.doing, no_wrap=True),
                ProgressBar(step.total, step.done, _BAR_WIDTH),
                Text(count.strip()),
                str(timedelta(seconds=int(time.monotonic() - step.started))),
            )
        return grid
