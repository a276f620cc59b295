"""Sources and their schedules, as in `sources.py`."""

# The default model does without any of them, so none is late unless `[freshness]` says when.
SOURCES: dict[str, tuple[int, int | None]] = dict.fromkeys(
    ("codis", "open_meteo", "owid", "economist", "stmf"), (1, None)
)
