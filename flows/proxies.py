"""Keeps a proxy from coming between a run and a Prefect server on its own machine."""

import os

_PROXIES = {"http_proxy", "https_proxy", "all_proxy"}
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def bypass_for_loopback() -> None:
    """Other hosts keep their proxy. Child processes inherit this."""
    # On Windows and macOS, NO_PROXY alone would switch off the system's own proxy.
    if not _PROXIES & {name.lower() for name in os.environ}:
        return
    listed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    if listed != "*":
        hosts = dict.fromkeys(filter(None, [*listed.split(","), *_LOOPBACK]))
        os.environ.update(dict.fromkeys(("no_proxy", "NO_PROXY"), ",".join(hosts)))
