import threading
from http.server import ThreadingHTTPServer

import pytest

from tests.fetch.site import Handler, Site


@pytest.fixture
def site(home, monkeypatch):
    """The agencies' sites on loopback, with nothing published yet."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.site = Site(f"127.0.0.1:{server.server_port}", home)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server.site
        server.shutdown()
