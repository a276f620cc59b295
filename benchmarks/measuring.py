"""Timing functions and processes, and the ratios that come of it."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SHARED = Path(os.environ.get("TWMORT_SHARED") or Path(__file__).parents[2] / "shared") / "data"


class Unavailable(Exception):
    """What a benchmark needs is not here."""


@dataclass(frozen=True)
class Ratio:
    name: str
    top: float
    bottom: float
    unit: str = "s"
    note: str = ""

    @property
    def value(self) -> float:
        return self.top / self.bottom


@dataclass(frozen=True)
class Process:
    """`gigabytes` is the peak of the resident memory of it and its children together."""

    seconds: float
    gigabytes: float


def shared(name: str) -> Path:
    if not (SHARED / name).exists():
        raise Unavailable(f"{SHARED / name} is missing; set TWMORT_SHARED")
    return SHARED / name


def best_seconds(*functions: Callable[[], object], repeats: int) -> list[float]:
    """Each one's shortest time. They take turns, so that a busy spell slows them alike."""
    best = [float("inf")] * len(functions)
    for _ in range(repeats):
        for position, function in enumerate(functions):
            started = time.perf_counter()
            function()
            best[position] = min(best[position], time.perf_counter() - started)
    return best


def python(*arguments: object, environment: Mapping[str, str] | None = None) -> Process:
    """Run this interpreter to its exit, which must be a success."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PREFECT_", "TWMORT_HOME"))}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            stdout=output,
            stderr=output,
            env={**kept, **(environment or {})},
        )
        peaks = [0]
        threading.Thread(target=_watch_memory, args=(process, peaks), daemon=True).start()
        process.wait()
        seconds = time.perf_counter() - started
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"{arguments} failed:\n{output.read()}")
    return Process(seconds, max(peaks) / 1e9)


def _watch_memory(process: "subprocess.Popen[bytes]", peaks: list[int]) -> None:
    while process.returncode is None:
        time.sleep(0.25)
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            peaks.append(
                sum(each.memory_info().rss for each in [parent, *parent.children(recursive=True)])
            )


def twmort(*arguments: object) -> Process:
    return python("-c", "import sys; from flows.cli import main; sys.exit(main())", *arguments)
