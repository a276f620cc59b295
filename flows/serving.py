"""Serving the deployments until told to stop."""

import asyncio
import signal
from collections.abc import Callable
from typing import Any

from prefect.runner import Runner

from flows import stopping
from flows.deployments import catch_up, deployments
from flows.update import report_crashes
from tasks.record import record
from twmort.errors import TwmortError
from twmort.progress import log
from twmort.settings import Settings
from twmort.warehouse.home import Home


def serve(home: Home, settings: Settings, server_is_up: Callable[[], bool]) -> None:
    """Returns after SIGTERM or Ctrl-C. A run in progress is cancelled, and made up for at the next start."""
    # Pausing the schedules would delete the runs that fall due while this is down.
    runner = Runner(
        settings.serve.name, query_seconds=5, prefetch_seconds=0, limit=3, pause_on_shutdown=False
    )
    report_crashes(home)
    record(home)
    for deployment, cron in deployments(home, settings):
        deployment_id: Any = runner.add_deployment(deployment)
        when = f"{cron} ({settings.schedule.timezone})" if cron else "on request"
        log.info("  %s: %s", deployment.full_name, when)
        if due := catch_up(deployment_id, cron, settings.schedule.timezone):
            log.info("    starting the run that was due at %s", f"{due:%Y-%m-%d %H:%M}")

    async def run() -> None:
        signal.signal(signal.SIGINT, runner.handle_sigterm)
        stopping.exit_status = 0
        polling = asyncio.ensure_future(runner.start())
        log.info("Serving. Stop with Ctrl-C or SIGTERM.")
        while not (await asyncio.wait([polling], timeout=1))[0]:
            if not server_is_up() and not runner.stopping:
                raise TwmortError(
                    f"the Prefect server has stopped; see {home.prefect / 'server.log'}"
                )
        polling.result()

    with stopping.if_cut_off(lambda: log.info("Stopped")):
        asyncio.run(run())
    log.info("Stopped")
