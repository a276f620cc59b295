"""Mending what no release rests on: caches, reports, small records and Prefect's database."""

from contextlib import ExitStack, suppress
from pathlib import Path

from twmort.errors import TwmortError, UsageError
from twmort.pipeline.repair.findings import Workshop
from twmort.report.shelf import is_as_written, renew_index, write_on_request
from twmort.settings import Settings, load_settings
from twmort.warehouse.cache import is_entry
from twmort.warehouse.disk import read_json, read_sealed, remove
from twmort.warehouse.home import exclusive
from twmort.warehouse.prefect_database import is_readable, prefect_database
from twmort.warehouse.releases import is_kept
from twmort.warehouse.spares import read_if_there


def clear_caches(shop: Workshop) -> None:
    """Also names wrong settings, which only their author can mend."""
    home = shop.home
    readings = sorted([*home.readings.glob("files/*"), *home.readings.glob("results/*")])
    damaged = [
        *(file for file in readings if not is_entry(file)),
        *(file for file in sorted(home.cache.rglob("*.json")) if read_sealed(file) is None),
        *filter(_is_no_record, (home.root / "alerts.json", home.root / "fetched.json")),
    ]
    for file in damaged:
        remove(file)
        shop.mended(file, "removed; it is written again when it is needed")
    _mend_lost_settings(shop)
    try:
        load_settings(home.settings_file)
    except UsageError as error:
        shop.lost(home.settings_file, f"correct it, or copy it from a backup ({error})")


def _mend_lost_settings(shop: Workshop) -> None:
    """A missing or empty file stands for the defaults, which the current release may not have had."""
    file, current = shop.home.settings_file, shop.manifests.get(shop.home.state().current or 0)
    if read_if_there(file) or current is None:
        return
    with suppress(ValueError):
        if Settings.model_validate(current.settings).for_results() == Settings().for_results():
            return
    if saved := shop.from_backup(file):
        shop.write(file, saved)
        shop.mended(file, "taken from the backup")
    else:
        shop.lost(
            file,
            f"it is missing or empty, and release {current.release_id} had other settings than the "
            "defaults; write them again from ops.release, or twmort repair --backup FILE",
        )


def _is_no_record(file: Path) -> bool:
    try:
        return file.exists() and not isinstance(read_json(file), dict)
    except ValueError:
        return True


def mend_prefect(shop: Workshop) -> None:
    file = prefect_database(shop.home.prefect)
    if is_readable(file):
        return
    try:
        with ExitStack() as stack:
            for lock in ("serve.lock", "command.lock"):
                stack.enter_context(exclusive(shop.home.root / lock, wait=False))
            where = shop.set_aside(file)
            for log in file.parent.glob(f"{file.name}-*"):
                remove(log)
    except TimeoutError:
        shop.lost(file, "a Prefect server has it open; stop twmort serve, and repair again")
    else:
        shop.mended(file, f"{where}; Prefect starts a new history, so save any blocks again")


def mend_reports(shop: Workshop) -> None:
    home, current = shop.home, shop.home.state().current
    own = {home.report(number): number for number in shop.manifests if is_kept(home, number)}
    pages = {*home.reports.glob("*.html"), *own, *([home.report_index] if current else [])}
    damaged = sorted(page for page in pages if is_as_written(home, page) is False)
    for page in damaged:
        remove(page)
    for page in damaged:
        try:
            if page == home.report_index or own.get(page) == current:
                renew_index(home)
            elif page in own:
                write_on_request(home, own[page], None, None, page)
        except TwmortError as error:
            shop.lost(page, f"mend the rest, and repair again ({error})")
        else:
            shop.mended(
                page, "written again" if page.exists() else "removed; twmort report writes it"
            )
    if current and all(each.mended for each in shop.findings):
        # A restored home has no report, and an earlier version kept no checksum of one.
        renew_index(home)
