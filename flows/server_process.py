"""The process of a Prefect server. Any input asks it to stop, and the end of its input makes it."""

import asyncio
import os
import sys
import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from flows.server import HOST, REPORTS, importing

if TYPE_CHECKING:
    import uvicorn

_SECONDS_WITHOUT_PARENT = 2


class _Life:
    """How far the server has come. `new_database` is set only while it sets one up."""

    server: "uvicorn.Server | None" = None
    new_database: Path | None = None

    def end_with_parent(self) -> None:
        os.read(0, 1)
        if self.server and not self.new_database:
            self.server.should_exit = True
            os.read(0, 1)
            time.sleep(_SECONDS_WITHOUT_PARENT)
        try:
            # Prefect cannot go on from half of a migration.
            if database := self.new_database:
                for ending in ("", "-wal", "-shm", "-journal"):
                    Path(f"{database}{ending}").unlink(missing_ok=True)
        finally:
            os._exit(1)


def _serve(port: int, reports: str) -> None:
    life = _Life()
    threading.Thread(target=life.end_with_parent, daemon=True).start()
    with importing():
        import uvicorn
        from prefect.server.api.server import create_app
        from prefect.server.database import provide_database_interface
        from prefect.server.services.db_vacuum import vacuum_old_flow_runs
        from prefect.settings import get_current_settings
        from starlette.routing import Mount

        from flows.report_files import ReportFiles
        from twmort.warehouse.prefect_database import prefect_database

        app = create_app(ephemeral=not reports, final=True)
    if reports:
        app.routes.insert(0, Mount(REPORTS, ReportFiles(directory=reports)))

    class Server(uvicorn.Server):
        async def main_loop(self) -> None:
            life.new_database = None
            # Prefect does this every hour, but not in a temporary server.
            tidying = asyncio.create_task(vacuum_old_flow_runs(db=provide_database_interface()))
            await super().main_loop()
            await asyncio.wait([tidying])

    database = prefect_database(get_current_settings().home)
    life.new_database = None if database.exists() else database
    life.server = Server(
        uvicorn.Config(app, host=HOST, port=port, log_level="warning", timeout_graceful_shutdown=2)
    )
    life.server.run()


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2])
