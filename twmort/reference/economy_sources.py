"""Sources and their schedules, as in `sources.py`."""

# These are needed only as far as the causes of death reach, which come later, so none is ever late.
SOURCES: dict[str, tuple[int, int | None]] = dict.fromkeys(
    ("dgbas_prices", "dgbas_employed", "dgbas_unemployment", "dgbas_participation"), (12, None)
)
