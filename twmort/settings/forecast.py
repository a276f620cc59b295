"""The `[forecast]` table."""

from twmort.settings.section import Section


class Forecast(Section):
    pass
