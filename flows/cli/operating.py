"""The commands that keep the pipeline going: serve, deploy and freshness."""

import os
from contextlib import ExitStack

import click

from flows import stopping
from flows.cli import console
from twmort.errors import UsageError


@console.command
@click.option(
    "--port", type=click.IntRange(1, 65_535), help="Listen on this port [serve.port, else 4200]."
)
def serve(port: int | None) -> None:
    """Run a Prefect server with its UI on loopback, and serve the scheduled deployments.

    With PREFECT_API_URL set, that server is used instead.
    """
    from flows.cli import orchestration
    from flows.server import HOST, SERVED_HOME, prefect_server
    from twmort.settings import load_settings
    from twmort.warehouse.home import exclusive
    from twmort.warehouse.prefect_database import must_be_readable

    home = console.home()
    settings, server = load_settings(home.settings_file), None
    home.state()
    orchestration.set_prefect_defaults(home)
    with ExitStack() as stack:
        try:
            stack.enter_context(exclusive(orchestration.serving_lock(home), wait=False))
        except TimeoutError:
            raise UsageError(f"{home.root} is already being served") from None
        address = orchestration.address_file(home)
        address.unlink(missing_ok=True)
        if not os.environ.get("PREFECT_API_URL"):
            port = port or settings.serve.port
            console.say("Starting the Prefect server")
            with exclusive(orchestration.temporary_server_lock(home)):
                must_be_readable(home.prefect)
                home.reports.mkdir(exist_ok=True)
                log_file = home.prefect / "server.log"
                days_kept = settings.retention.prefect_days
                server = stack.enter_context(
                    prefect_server(log_file, days_kept, port, home.reports)
                )
                server.wait_until_it_listens()
                address.write_text(server.api_url, encoding="utf-8")
            os.environ.update({"PREFECT_API_URL": server.api_url, SERVED_HOME: str(home.root)})
            console.say(f"The UI is at http://{HOST}:{port}")
        console.import_prefect()
        from flows import serving

        os.environ[stopping.SERVING_LOCK] = str(orchestration.serving_lock(home))
        serving.serve(home, settings, lambda: server is None or server.is_running())


@console.command
@click.option(
    "--pool", required=True, metavar="NAME", help="Use this process work pool on that server."
)
def deploy(pool: str) -> None:
    """Register the deployments on a work pool of the server at PREFECT_API_URL."""
    from twmort.settings import load_settings

    home = console.home()
    settings = load_settings(home.settings_file)
    if not os.environ.get("PREFECT_API_URL"):
        raise UsageError("set PREFECT_API_URL to the server that has the work pool")
    from prefect import get_client
    from prefect.exceptions import ObjectNotFound

    from flows.deployments import deployments

    try:
        get_client(sync_client=True).read_work_pool(pool)
    except ObjectNotFound:
        raise UsageError(
            f"there is no work pool {pool}; prefect work-pool create makes one"
        ) from None
    for deployment, _ in deployments(home, settings, pool):
        deployment.apply()
        click.echo(deployment.full_name)


@console.command
def freshness() -> int:
    """Alert for late sources and dead runs, and refresh metrics.prom. Exits with 1 if a source is late."""
    from flows.cli.orchestration import run_flow
    from twmort.monitoring.freshness import in_words

    late = run_flow(console.home(), "freshness", "freshness_check")
    click.echo("\n".join(map(in_words, late)) or "No source is late.")
    return 1 if late else 0
