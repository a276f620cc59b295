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
    """Without a `bottom` it is a plain amount, in its unit."""

    name: str
    top: float
    bottom: float | None = None
    unit: str = "s"
    note: str = ""

    @property
    def value(self) -> float:
        return self.top if self.bottom is None else self.top / self.bottom

    @property
    def sides(self) -> str:
        sides = (side for side in (self.top, self.bottom) if side is not None)
        return " / ".join(f"{side:.4g} {self.unit}" for side in sides)


@dataclass(frozen=True)
class Process:
    """`gigabytes` is the peak of the memory of it and all its descendants together."""

    seconds: float
    gigabytes: float
    output: str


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
        output.seek(0)
        if process.returncode:
            raise RuntimeError(f"{arguments} failed:\n{output.read()}")
        return Process(seconds, max(peaks) / 1e9, output.read())


def _watch_memory(process: "subprocess.Popen[bytes]", peaks: list[int]) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        while process.returncode is None:
            # Reading PSS walks the page tables, so looking more often would slow the run.
            time.sleep(0.5)
            peaks.append(sum(map(_memory, [parent, *parent.children(recursive=True)])))


def _memory(process: psutil.Process) -> int:
    """PSS, which divides a shared page among its users. Only Linux has it; elsewhere, RSS."""
    try:
        return process.memory_full_info().pss if psutil.LINUX else process.memory_info().rss
    except psutil.NoSuchProcess:
        return 0


def bytes_in(folder: Path) -> int:
    """A file with several names counts once."""
    files = (path.stat() for path in folder.rglob("*") if path.is_file())
    return sum({file.st_ino: file.st_size for file in files}.values())


def twmort(*arguments: object) -> Process:
    return python("-c", "import sys; from flows.cli import main; sys.exit(main())", *arguments)
