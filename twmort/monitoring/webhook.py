"""Posting an alert to a webhook, whose address is a secret."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
from requests.adapters import HTTPAdapter, Retry

from twmort.monitoring.chat import body_for

_NOWHERE = logging.NullHandler()


@contextmanager
def without_http_logs() -> Iterator[None]:
    """These libraries log the addresses that they call."""
    loggers = [logging.getLogger(name) for name in ("urllib3", "httpx", "httpcore", "apprise")]
    before = [logger.propagate for logger in loggers]
    for logger in loggers:
        logger.propagate = False
        logger.addHandler(_NOWHERE)
    try:
        yield
    finally:
        for logger, propagate in zip(loggers, before, strict=True):
            logger.propagate = propagate


def post(address: str, payload: dict[str, Any], timeout: float) -> str | None:
    """Try up to three times. Returns why it failed, in words that never hold the address."""
    retries = Retry(
        total=2,
        read=0,
        backoff_factor=0.5,
        status_forcelist=(429, 502, 503, 504),
        allowed_methods=None,
        raise_on_status=False,
        respect_retry_after_header=False,
    )
    try:
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=retries))
            body = body_for(address, payload)
            response = session.post(address, json=body, timeout=timeout, allow_redirects=False)
    except (requests.RequestException, ValueError) as error:
        return type(error).__name__
    return None if response.status_code < 300 else f"HTTP {response.status_code}"
