"""Sources and their schedules, as in `sources.py`."""

SOURCES: dict[str, tuple[int, int | None]] = {}
