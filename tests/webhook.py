"""A webhook on loopback that keeps what it is sent."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

SECRET = "s3cret-token"


@contextmanager
def mock_webhook(host="127.0.0.1"):
    """It also stands in for a proxy. `asked` has the address of each request."""
    hook = SimpleNamespace(received=[], asked=[], status=200)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            hook.received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.do_GET()

        def do_CONNECT(self):
            hook.asked.append(self.path)
            self.send_error(502)

        def do_GET(self):
            hook.asked.append(self.path)
            self.send_response(hook.status)
            self.send_header("Content-Length", "0")
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer((host, 0), Handler) as server:
        hook.origin = f"http://{host}:{server.server_port}"
        hook.address = f"{hook.origin}/{SECRET}"
        hook.settings = f'[notify]\nwebhook = "{hook.address}"\n'
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield hook
        server.shutdown()
