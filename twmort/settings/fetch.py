"""Settings for downloading the agencies' files."""

from twmort.settings.section import Section


class Fetch(Section):
    pass
