"""HTTP with a timeout, a size limit and bounded retries.

No message here quotes an exception from `requests`, or more of an address than its host: both can
hold a password or a key.
"""

import io
import json
import logging
import re
import time
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar
from urllib.parse import urlsplit, urlunsplit

import requests
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from twmort import __version__
from twmort.errors import TwmortError
from twmort.fetch.tls import VerifyingAdapter
from twmort.progress import log
from twmort.settings.fetch import Fetch
from twmort.sources.formats.archives import ZIP_MAGIC

_Body = TypeVar("_Body")
_LONGEST_WAIT_SECONDS = 120.0
# The timeout is for silence. A server that trickles gets this many of them for a whole body.
_TIMEOUTS_PER_BODY = 10
# A site that turns this many requests away in a row is left alone, as more could prolong a ban.
_REFUSALS_IN_A_ROW = 3
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<")
# These quote whole addresses.
_LIBRARY_LOGGERS = ("urllib3.connectionpool", "urllib3.connection")


class FetchError(TwmortError):
    """One download failed. The caller knows its name and adds it."""


class NotFoundError(FetchError):
    """The server has no such file."""


class RefusedError(FetchError):
    """The server turned the request away, with a status or with a page in place of the file."""


class BlockedError(FetchError):
    """No request was made, as the server keeps turning them away."""


class TransientError(FetchError):
    """A failure that may pass. `wait` is how many seconds the server asked for."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


def below(base: str, path: str, query: str = "") -> str:
    """An address under `base`, which keeps its own query."""
    parts = urlsplit(base)
    both = "&".join(filter(None, (parts.query, query)))
    return urlunsplit(parts._replace(path=f"{parts.path.rstrip('/')}/{path}", query=both))


class Client:
    def __init__(self, settings: Fetch, session: requests.Session) -> None:
        self.settings, self._session = settings, session
        self._refusals: Counter[str | None] = Counter()

    def file(self, address: str) -> bytes:
        return self._get(address, _whole_file)

    def json(self, address: str) -> Any:
        return self._get(address, _whole_json)

    def listing(self, address: str) -> Any:
        """JSON, or the bytes of a zip file that stands in for a list of files."""
        return self._get(
            address, lambda b: _whole_file(b) if b.startswith(ZIP_MAGIC) else _whole_json(b)
        )

    def _get(self, address: str, decode: Callable[[bytes], _Body]) -> _Body:
        host = urlsplit(address).hostname
        if self._refusals[host] >= _REFUSALS_IN_A_ROW:
            raise BlockedError(
                f"{host} turned away {_REFUSALS_IN_A_ROW} requests in a row, so it is not asked "
                "again; try later, or download with a browser"
            )

        def announce(state: RetryCallState) -> None:
            reason = state.outcome and state.outcome.exception()
            log.info("  %s: %s; trying again in %g s", host, reason, state.upcoming_sleep)

        retrying = Retrying(
            retry=retry_if_exception_type(TransientError),
            stop=stop_after_attempt(self.settings.retries + 1),
            wait=self._wait,
            before_sleep=announce,
            reraise=True,
        )
        refusals = self._refusals.pop(host, 0)
        try:
            return retrying(lambda: decode(self._once(address)))
        except FetchError as error:
            if isinstance(error, RefusedError):
                self._refusals[host] = refusals + 1
            raise type(error)(f"{host}: {error}") from None

    def _wait(self, state: RetryCallState) -> float:
        asked = getattr(state.outcome and state.outcome.exception(), "wait", 0)
        backoff = self.settings.backoff_seconds * 2 ** (state.attempt_number - 1)
        return min(max(asked, backoff), _LONGEST_WAIT_SECONDS)

    def _once(self, address: str) -> bytes:
        timeout = self.settings.timeout_seconds
        try:
            with self._session.get(address, timeout=timeout, stream=True) as response:
                _refuse_status(response)
                body = self._read(response)
        except requests.exceptions.SSLError:
            raise TransientError("no secure connection; its certificate may be untrusted") from None
        except requests.Timeout:
            raise TransientError(f"no answer in {timeout:g} s") from None
        except requests.ConnectionError:
            raise TransientError("the connection failed or stalled") from None
        except (
            requests.exceptions.ChunkedEncodingError,
            requests.exceptions.ContentDecodingError,
        ):
            raise TransientError("the answer was cut short") from None
        except (OSError, ValueError) as error:
            raise FetchError(f"the request failed ({type(error).__name__})") from None
        if not body:
            raise TransientError("the answer was empty")
        if _MARKUP.match(body):
            raise RefusedError("the answer is a web page, not data")
        return body

    def _read(self, response: requests.Response) -> bytes:
        seconds = _TIMEOUTS_PER_BODY * self.settings.timeout_seconds
        deadline, body = time.monotonic() + seconds, bytearray()
        for chunk in response.iter_content(16_384):
            body += chunk
            if len(body) > self.settings.max_megabytes * 1e6:
                raise FetchError(
                    f"the answer is over {self.settings.max_megabytes:g} MB (fetch.max_megabytes)"
                )
            if time.monotonic() > deadline:
                raise TransientError(f"the answer was not complete after {seconds:g} s")
        return bytes(body)


def _refuse_status(response: requests.Response) -> None:
    status = response.status_code
    if status in (408, 429) or status >= 500:
        asked = response.headers.get("Retry-After", "").strip()
        raise TransientError(f"HTTP {status}", float(asked) if asked.isdecimal() else 0)
    if status in (404, 410):
        raise NotFoundError(f"HTTP {status}")
    if status in (401, 403):
        raise RefusedError(f"HTTP {status}")
    if status != 200:
        raise FetchError(f"HTTP {status}")


def _whole_file(body: bytes) -> bytes:
    """A server that states no length can stop early without breaking the protocol."""
    if body.startswith(ZIP_MAGIC) and not zipfile.is_zipfile(io.BytesIO(body)):
        raise TransientError("the answer was cut short")
    return body


def _whole_json(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise TransientError("the answer was cut short, or is not JSON") from None


@contextmanager
def connect(settings: Fetch) -> Iterator[Client]:
    def drop(_: logging.LogRecord) -> bool:
        return False

    for name in _LIBRARY_LOGGERS:
        logging.getLogger(name).addFilter(drop)
    try:
        with requests.Session() as session:
            session.mount("https://", VerifyingAdapter())
            session.headers["User-Agent"] = f"twmort/{__version__}"
            yield Client(settings, session)
    finally:
        for name in _LIBRARY_LOGGERS:
            logging.getLogger(name).removeFilter(drop)
