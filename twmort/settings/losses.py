"""The `[losses]` table."""

from twmort.settings.section import Section


class Losses(Section):
    pass
