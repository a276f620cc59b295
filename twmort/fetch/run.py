"""One fetch: which files to ask for, and what became of each."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

from twmort.errors import UsageError
from twmort.fetch import causes, villages, workbooks
from twmort.fetch.client import Client, FetchError, NotFoundError, TransientError, connect
from twmort.fetch.months import Month
from twmort.fetch.recognition import require
from twmort.fetch.sources import CAUSES, VILLAGES, Source, choose
from twmort.fetch.store import FOLDER, Store, open_store
from twmort.progress import log, plural, track
from twmort.settings.fetch import Fetch
from twmort.warehouse.home import Home

# Without this, a site that is down would cost every month of history its timeouts and retries.
_OUTAGES_IN_A_ROW = 3


@dataclass
class FetchReport:
    """Files by their path in the inbox; `failed` holds messages. `new` includes changed files."""

    new: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    unpublished: list[str] = field(default_factory=list)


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
    chosen = choose(sources, monthly_only)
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

    def yearly(self, source: Source) -> None:
        try:
            if source is CAUSES:
                for name, result in causes.download(self.client):
                    self._keep(f"{FOLDER}/{source.key}/{name}", result)
            else:
                self._one(source, None)
        except FetchError as error:
            self._keep(source.name if source is CAUSES else _name(source, None), error)

    def monthly(self, source: Source, months: list[Month], refresh: bool) -> None:
        wanted = [
            month
            for month in months
            if refresh or month >= self.first_recent or _name(source, month) not in self.store
        ]
        if source is VILLAGES:
            kept = self.client.settings.village_months
            wanted = [m for m in wanted if m >= villages.FIRST_MONTH and m.month in kept]
        absent, outages = [], 0
        # Newest first, so that old months that always fail cannot keep a new one out.
        for done, month in enumerate(track(wanted[::-1], source.key), 1):
            try:
                self._one(source, month)
                outages = 0
            except FetchError as error:
                outages = outages + 1 if isinstance(error, TransientError) else 0
                # The village API has an answer of its own for a month that it lacks.
                if isinstance(error, NotFoundError) and source is not VILLAGES:
                    absent.append(month)
                else:
                    self._keep(_name(source, month), error)
            if outages == _OUTAGES_IN_A_ROW and done < len(wanted):
                left = plural(len(wanted) - done, "month")
                self._keep(source.name, FetchError(f"the site keeps failing; {left} not tried"))
                break
        overdue = any(m < self.first_recent or _name(source, m) in self.store for m in absent)
        if overdue and len(absent) == len(wanted):
            reason = "the site has none of the months asked for; check fetch.workbooks_url"
            self._keep(source.name, FetchError(reason))
        else:
            self.report.unpublished += [_name(source, month) for month in absent]

    def _one(self, source: Source, month: Month | None) -> None:
        name = _name(source, month)
        if source is VILLAGES and month:
            data = villages.download(self.client, month)
        else:
            data = workbooks.download(self.client, source.key, month)
        if data is None:
            self.report.unpublished.append(name)
            return
        require(data, name, source.name, month)
        self._keep(name, data)

    def _keep(self, name: str, result: bytes | FetchError) -> None:
        try:
            if isinstance(result, FetchError):
                raise result
            written = self.store.put(name, result)
        except FetchError as error:
            self.report.failed.append(f"{name}: {error}")
        else:
            (self.report.new if written else self.report.unchanged).append(name)


def _name(source: Source, month: Month | None) -> str:
    """A download's path in the inbox. No part of it comes from a server."""
    if source is VILLAGES and month:
        return f"{FOLDER}/{source.key}/{villages.file_name(month)}"
    return f"{FOLDER}/{source.key}/{workbooks.file_name(source.key, month)}"
