"""The `[excess]` table."""

from twmort.settings.section import Section


class Excess(Section):
    pass
