"""The reports in a home. Each release has its own, and index.html is the current release's.

All but a briefing need the home's lock.
"""

import re
from contextlib import suppress
from pathlib import Path

from twmort.errors import TwmortError, UsageError, outcome
from twmort.progress import spans
from twmort.questions.places import Places
from twmort.questions.release import Release, open_release
from twmort.reference.areas import NATION
from twmort.report.briefing import briefing
from twmort.report.national import national_report
from twmort.report.page import is_whole, render, with_live
from twmort.report.sections.health import Ending, live_parts
from twmort.warehouse.disk import (
    checksum,
    file_checksum,
    read_sealed,
    remove,
    replacing,
    write_sealed,
)
from twmort.warehouse.home import Home
from twmort.warehouse.manifest import current_manifest
from twmort.wording import choices


def renew_index(home: Home, ending: Ending | None = None, again: bool = False) -> None:
    """Write the current release's report if it has none, and index.html from it with the latest runs.

    If that fails, an index.html of another release is removed: it would pass for this one's.
    """
    manifest = current_manifest(home)
    if manifest is None:
        return
    own = home.report(manifest.release_id)
    try:
        html = b"" if again or is_as_written(home, own) is False else _read(own)
        if is_whole(html, manifest.run_id):
            html = with_live(html, live_parts(home, manifest, ending))
        else:
            with open_release(home) as release:
                html = render(national_report(release, ending), release)
            _write(home, own, html, home.scratch)
        _write(home, home.report_index, html, home.scratch)
    except Exception as error:
        with suppress(OSError):
            if not is_whole(_read(home.report_index), manifest.run_id):
                remove(home.report_index)
        raise TwmortError(
            f"release {manifest.release_id} is published and current, but its report could not be "
            f"written ({outcome(error)[1]}); twmort report or the next run tries again"
        ) from error


def write_on_request(
    home: Home,
    name: int | str,
    area: str | None,
    language: str | None,
    output: Path | None,
    year: str | None = None,
) -> Path:
    """What `twmort report` does. Only the current release's plain report becomes index.html."""
    with open_release(home, name) as release:
        place = NATION if area is None else Places(release).named(area).name
        release.until = _year(release, year) if year is not None else None
        parts = [place * (place != NATION), str(release.until or ""), language]
        if any(parts) or output or name != home.state().current:
            default = home.report(name, *(re.sub(r"\W", "_", part) for part in parts if part))
            path = choices.output_file(output, default.name) if output else default
            page = national_report(release) if place == NATION else briefing(release, place)
            _write(home, path, render(page, release, language))
            return path
    with home.locked():
        renew_index(home, again=True)
    return home.report_index


def _year(release: Release, typed: str) -> int:
    first, *more = choices.years(typed)
    tables = filter(release.has, ("mart.standardised_rate", "mart.group_smr", "mart.excess_deaths"))
    held = sorted(
        {
            row["year"]
            for table in tables
            for row in release.query(f"select distinct year from {table}")
        }
    )
    if more or first not in held:
        raise UsageError(
            f"--year takes one year that has figures: {spans(held) or 'there is none'}"
        )
    return first


def _read(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


def is_as_written(home: Home, page: Path) -> bool | None:
    """None for a page that the home has no checksum of."""
    written = read_sealed(_checksum_file(home, page))
    return None if written is None else written == file_checksum(page)


def _checksum_file(home: Home, page: Path) -> Path:
    return home.cache / "reports" / f"{page.name}.json"


def _write(home: Home, path: Path, html: bytes, scratch: Path | None = None) -> None:
    with replacing(path, scratch) as aside:
        aside.write_bytes(html)
    if path.parent == home.reports and home.cache.is_dir():
        write_sealed(_checksum_file(home, path), checksum(html), scratch)
