"""One fetch: which files to ask for, and what became of each."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

from twmort.errors import UsageError
from twmort.fetch import causes, villages, workbooks
from twmort.fetch.client import (
    BlockedError,
    Client,
    FetchError,
    NotFoundError,
    RefusedError,
    TransientError,
    connect,
)
from twmort.fetch.months import Month
from twmort.fetch.recognition import FaultyWorkbookError, NotDataError, require
from twmort.fetch.sources import VILLAGES, Source, choose
from twmort.fetch.store import FOLDER, Store, open_store
from twmort.progress import log, plural, track
from twmort.settings.fetch import Fetch
from twmort.warehouse.home import Home

# Without this, a site that is down would cost every month of history its timeouts and retries.
_OUTAGES_IN_A_ROW = 3
# The site answered, but not with the month's data.
_WRONG_ANSWERS = (FaultyWorkbookError, NotDataError, RefusedError)


@dataclass
class FetchReport:
    """Files by their path in the inbox; `new` includes changed files.

    `failed` and `gaps` hold messages. A gap is a month that the site lacks, or has only in a faulty
    file, among others that it has.
    """

    new: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    unpublished: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)


def fetch(
    home: Home,
    settings: Fetch,
    monthly_only: bool = False,
    *,
    sources: Collection[str] = (),
    first: str | None = None,
    last: str | None = None,
    refresh: bool = False,
    today: date | None = None,
) -> FetchReport:
    """Download what is new or changed. One failed download is reported and stops no other.

    `first` and `last` (a month or a year) limit the monthly sources. A month that was fetched before
    is asked for again only while it is recent, or with `refresh`.
    """
    chosen = choose(sources, monthly_only, settings)
    today = today or datetime.now(ZoneInfo("Asia/Taipei")).date()
    this_month = Month(today.year, today.month)
    start = Month.parse(first or settings.first_period)
    end = Month.parse(last, 12) if last else this_month
    if start > end:
        origin = "" if first else " (fetch.first_period)"
        raise UsageError(f"the first month, {start}{origin}, is after the last, {end}")
    months = list(start.through(min(end, this_month.plus(-1))))

    with open_store(home) as store, connect(settings) as client:
        fetcher = _Fetcher(client, store, this_month.plus(-settings.recent_months))
        for source in chosen:
            log.info("Fetching %s", source.name)
            if source.monthly:
                fetcher.monthly(source, months, refresh)
            else:
                fetcher.yearly(source)
    return fetcher.report


class _Fetcher:
    def __init__(self, client: Client, store: Store, first_recent: Month) -> None:
        self.client, self.store, self.first_recent = client, store, first_recent
        self.report = FetchReport()
        self._tried_xls: set[Source] = set()

    def yearly(self, source: Source) -> None:
        catalogue = causes.CATALOGUES.get(source)
        try:
            if catalogue:
                for name, result in causes.download(self.client, catalogue):
                    self._keep(f"{FOLDER}/{source.key}/{name}", result)
            else:
                self._one(source, None)
        except FetchError as error:
            self._keep(source.name if catalogue else _name(source, None), error)

    def monthly(self, source: Source, months: list[Month], refresh: bool) -> None:
        held = self._held(source)
        wanted = [m for m in months if refresh or m >= self.first_recent or m not in held]
        if source is VILLAGES:
            kept = self.client.settings.village_months
            wanted = [m for m in wanted if m >= villages.FIRST_MONTH and m.month in kept]
        lacking: dict[Month, FetchError | None] = {}
        outages, stop = 0, None
        # Newest first, so that old months that always fail cannot keep a new one out.
        for done, month in enumerate(track(wanted[::-1], source.key)):
            stop = "the site keeps failing" if outages == _OUTAGES_IN_A_ROW else None
            try:
                if not stop and not self._month(source, month):
                    lacking[month] = None
                outages = 0
            except BlockedError as error:
                stop = str(error)
            except FetchError as error:
                outages = outages + 1 if isinstance(error, TransientError | NotDataError) else 0
                if isinstance(error, _WRONG_ANSWERS):
                    lacking[month] = error
                else:
                    self._keep(_name(source, month), error)
            if stop:
                stop += f"; {plural(len(wanted) - done, 'month')} not tried"
                break
        self._account_for(source, lacking, len(wanted))
        if stop:
            self._keep(source.name, FetchError(stop))

    def _month(self, source: Source, month: Month) -> bool:
        """Whether the site has it."""
        if source is VILLAGES:
            # This API has an answer of its own for a month that it lacks, so 404 is a failure.
            return self._one(source, month)
        fault: FetchError | None = None
        try:
            return self._one(source, month)
        except NotFoundError:
            pass
        except _WRONG_ANSWERS as error:
            fault = error
        if self._may_be_xls(source, month):
            with suppress(NotFoundError, NotDataError, RefusedError):
                return self._one(source, month, workbooks.XLS)
        if fault:
            raise fault
        return False

    def _may_be_xls(self, source: Source, month: Month) -> bool:
        """Not if it is simply not out yet, nor for every month at what may be a wrong address."""
        if _name(source, month) in self.store:
            return False
        if any(other >= month for other in self._held(source)):
            return True
        is_first_try = month < self.first_recent and source not in self._tried_xls
        if is_first_try:
            self._tried_xls.add(source)
        return is_first_try

    def _account_for(
        self, source: Source, lacking: dict[Month, FetchError | None], asked: int
    ) -> None:
        """`lacking` has the months that are absent, or else what is wrong with their answers."""
        held, absent = self._held(source), []
        for month, fault in lacking.items():
            name, has_later = _name(source, month), any(other > month for other in held)
            is_gap = has_later and min(held) < month and month not in held
            is_lone = is_gap or (has_later and isinstance(fault, FaultyWorkbookError))
            if fault and is_lone and month < self.first_recent:
                # The source works, and this month would otherwise fail every fetch.
                self._warn(f"{name} is left out: {fault}")
            elif fault:
                self._keep(name, fault)
            elif is_gap:
                self._warn(
                    f"{name}: the site lacks {month}, though it has earlier and later months"
                )
            else:
                absent.append(month)
        overdue = any(month < self.first_recent or month in held for month in absent)
        if overdue and len(absent) == asked and source is not VILLAGES:
            reason = "the site has none of the months asked for; check fetch.workbooks_url"
            self._keep(source.name, FetchError(reason))
        else:
            self.report.unpublished += [_name(source, month) for month in absent]

    def _held(self, source: Source) -> set[Month]:
        """The months that this fetch or an earlier one has saved."""
        named = re.compile(rf"{FOLDER}/{source.key}/[^/]*-([0-9]{{5}})\.[a-z]+")
        return {Month.parse(found[1]) for found in map(named.fullmatch, self.store) if found}

    def _one(self, source: Source, month: Month | None, suffix: str = workbooks.ODS) -> bool:
        name = _name(source, month, suffix)
        if source is VILLAGES and month:
            data = villages.download(self.client, month)
        else:
            data = workbooks.download(self.client, source.key, month, suffix)
        if data is None:
            return False
        require(data, name, source.name, month)
        self._keep(name, data)
        return True

    def _warn(self, message: str) -> None:
        log.warning("  %s", message)
        self.report.gaps.append(message)

    def _keep(self, name: str, result: bytes | FetchError) -> None:
        try:
            if isinstance(result, FetchError):
                raise result
            written = self.store.put(name, result)
        except FetchError as error:
            self.report.failed.append(f"{name}: {error}")
        else:
            (self.report.new if written else self.report.unchanged).append(name)


def _name(source: Source, month: Month | None, suffix: str = workbooks.ODS) -> str:
    """A download's path in the inbox. No part of it comes from a server."""
    if source is VILLAGES and month:
        return f"{FOLDER}/{source.key}/{villages.file_name(month)}"
    return f"{FOLDER}/{source.key}/{workbooks.file_name(source.key, month, suffix)}"
