"""The reports in a home. Each release has its own, and index.html is the current release's.

All but a briefing need the home's lock.
"""

from contextlib import suppress
from pathlib import Path

from twmort.errors import TwmortError, UsageError, outcome
from twmort.questions.release import open_release
from twmort.reference.areas import AREAS, COUNTIES, NATION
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
    home: Home, name: int | str, area: str | None, language: str | None, output: Path | None
) -> Path:
    """What `twmort report` does. Only the current release's plain report becomes index.html."""
    county = _county(area) if area is not None else None
    if not (county or language or output):
        with home.locked():
            if name == home.state().current:
                renew_index(home, again=True)
                return home.report_index
    default = home.report(name, *filter(None, [county, language]))
    path = choices.output_file(output, default.name) if output else default
    with open_release(home, name) as release:
        page = briefing(release, county) if county else national_report(release)
        _write(home, path, render(page, release, language))
    return path


def _county(typed: str) -> str | None:
    """None for the nation."""
    code = choices.area(typed)
    if code not in (NATION, *COUNTIES):
        county = AREAS[code[:5]].name
        raise UsageError(
            f"{AREAS[code].name} is a township; it is in the briefing for its county, --area {county}"
        )
    return None if code == NATION else code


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
