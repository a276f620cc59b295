"""Verified HTTPS that also accepts the roots of Taiwan's government sites."""

import ssl
from pathlib import Path
from typing import Any

from requests import PreparedRequest
from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH


class VerifyingAdapter(HTTPAdapter):
    """Python 3.13's strict flag refuses a root without a Subject Key Identifier, such as TWCA's.

    Only that flag is dropped: the chain, the dates and the host's name are checked as before.
    """

    def __init__(self) -> None:
        super().__init__()
        self._contexts: dict[str, ssl.SSLContext] = {}

    def build_connection_pool_key_attributes(
        self, request: PreparedRequest, verify: Any, cert: Any = None
    ) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        trusted = verify if isinstance(verify, str) else DEFAULT_CA_BUNDLE_PATH
        if trusted not in self._contexts:
            self._contexts[trusted] = _context(trusted)
        return host, {**pool, "ssl_context": self._contexts[trusted]}


def _context(trusted: str) -> ssl.SSLContext:
    if Path(trusted).is_dir():
        context = ssl.create_default_context(capath=trusted)
    else:
        context = ssl.create_default_context(cafile=trusted)
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
