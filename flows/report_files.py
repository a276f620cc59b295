"""The home's reports on its Prefect server, whose own login guards only the API."""

import base64
import hmac

from prefect.settings import get_current_settings
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope


class ReportFiles(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        if (login := get_current_settings().server.api.auth_string) is not None:
            wanted = b"Basic " + base64.b64encode(login.get_secret_value().encode())
            given = Headers(scope=scope).get("Authorization", "").encode()
            if not hmac.compare_digest(given, wanted):
                challenge = 'Basic realm="twmort", charset="UTF-8"'
                return Response(status_code=401, headers={"WWW-Authenticate": challenge})
        return await super().get_response(path, scope)
