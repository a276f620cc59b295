"""`out/results.json`: the machine, and each ratio's last measurement on it."""

import json
import os
import platform
import re
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import psutil

from benchmarks.measuring import Ratio
from benchmarks.targets import TARGETS

RESULTS = Path(__file__).parent / "out" / "results.json"


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        listed = Path("/proc/cpuinfo").read_text(encoding="utf-8")
        processor = next(iter(re.findall(r"model name\s*: (.+)", listed)), processor)
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{os.cpu_count()} cores of {processor}, {memory:.0f} GiB of memory, "
        f"{platform.system()} and Python {platform.python_version()}"
    )


def record(ratio: Ratio, file: Path = RESULTS) -> dict[str, Any]:
    """Other ratios stay in the file if they are this machine's, so that groups can be run apart."""
    target = TARGETS[ratio.name]
    entry = {
        "what": target.what,
        "value": round(ratio.value, 4),
        "sides": ratio.sides,
        "target": str(target),
        "met": target.is_met_by(ratio.value),
        "note": ratio.note,
        "date": date.today().isoformat(),
    }
    earlier = json.loads(file.read_text(encoding="utf-8")) if file.exists() else {}
    kept = earlier["ratios"] if earlier.get("machine") == machine() else {}
    results = {"machine": machine(), "ratios": kept | {ratio.name: entry}}
    file.parent.mkdir(exist_ok=True)
    file.write_text(json.dumps(results, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
    return entry
