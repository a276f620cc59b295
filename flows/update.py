"""What the flows that publish have in common."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from prefect import Flow, State, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.context import FlowRunContext
from prefect.states import Cancelled

from flows import stopping
from flows.server import REPORTS, SERVED_HOME
from tasks.core import build_core
from tasks.ingest import ingest
from tasks.notify import notify, notify_crashed, notify_signals
from tasks.products import compute_products
from tasks.publish import publish
from tasks.record import name_run, record
from tasks.report import report, report_trouble
from tasks.validate import validate
from twmort.errors import TwmortError, outcome
from twmort.monitoring.alerts import crash_alert, failure_alert
from twmort.pipeline.admission import stop_if_unreadable
from twmort.pipeline.currency import is_up_to_date, remember_inbox
from twmort.pipeline.intake import Delivery
from twmort.pipeline.run import Run, start_run
from twmort.pipeline.scope import Scope
from twmort.warehouse.home import Home
from twmort.warehouse.journal import mark_crashed, now


@contextmanager
def watched_run(home: Home, command: str) -> Iterator[Run]:
    """A run that sends an alert if it fails, and leaves a report, metrics and artifacts in any case."""
    run = None
    stopping.watch_served_run()
    try:
        name_run(f"{command}: running", [])
        with (
            start_run(home, command, partial(notify_crashed, home)) as run,
            stopping.if_cut_off(partial(_record_stop, run, FlowRunContext.get())),
            stopping.as_interruption(),
        ):
            try:
                yield run
            except Exception as error:
                if not stopping.asked.is_set():
                    report_trouble(home, run, error)
                raise
            finally:
                # A run may publish, and then fail for a download or an unreadable file.
                if run.record.status == "published":
                    notify_signals(home)
            report(run, run.record)
    except Exception as error:
        notify(home, failure_alert(command, error, run.record if run else None))
        raise
    except BaseException:
        # Prefect leaves this to `serve`, which may be cut off first.
        if stopping.asked.is_set():
            _mark_cancelled(FlowRunContext.get())
        raise
    finally:
        record(home, run, REPORTS if os.environ.get(SERVED_HOME) == str(home.root) else None)


def _record_stop(run: Run, context: FlowRunContext | None) -> None:
    run.record.status, run.record.message = outcome(KeyboardInterrupt())
    run.record.finished_at, run.record.release_id = now(), run.home.state().current
    run.save()
    _mark_cancelled(context)


def _mark_cancelled(context: FlowRunContext | None) -> None:
    """Never raises: an interruption must not turn into a failure because the server is gone."""
    if context and context.flow_run:
        with suppress(Exception):
            context.client.set_flow_run_state(context.flow_run.id, Cancelled(), force=True)


def update_from_inbox(
    run: Run,
    inbox: str | None,
    scope: Scope,
    allow_partial: bool,
    accept: bool,
    readmit: Sequence[str] = (),
    dask: bool = False,
) -> None:
    delivery = ingest(run, Path(inbox) if inbox else run.home.inbox, readmit)
    update(run, delivery, scope, allow_partial, accept, dask)
    stop_if_unreadable(run, allow_partial)
    remember_inbox(run, delivery)


def update(
    run: Run,
    delivery: Delivery,
    scope: Scope,
    allow_partial: bool,
    accept: bool,
    dask: bool = False,
) -> None:
    if is_up_to_date(run, delivery.files, scope):
        return
    admitted = validate(run, delivery, allow_partial, accept)
    if is_up_to_date(run, admitted.new_files, scope):
        return
    plan = build_core(run, admitted, scope)
    publish(run, admitted, plan, accept, compute_products(run, plan, dask))


@contextmanager
def after_fetching(run: Run, wanted: bool, monthly_only: bool = False) -> Iterator[None]:
    """A failed download fails the run, but only once what did arrive has been published."""
    from tasks.fetch import fetch_files

    failed = fetch_files(run, monthly_only) if wanted else []
    yield
    if failed:
        raise TwmortError(
            "\n  ".join(["These downloads failed; the rest of the run went well:", *failed])
        )


def report_crashes(home: Home) -> bool:
    """Alert for any run that died, and renew the report. A run that is still going is left alone."""
    with suppress(TimeoutError), home.locked(wait=False):
        dead = mark_crashed(home)
        for each in dead:
            notify_crashed(home, each)
        report_trouble(home)
        return bool(dead)
    return False


def on_crashed(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Prefect calls this from outside when a deployment's process is killed."""
    home = Home(flow_run.parameters.get("home"))
    if not report_crashes(home):
        notify(home, crash_alert(flow.name, (state.message or "The process ended").rstrip(".")))
    record(home)


def on_interrupted(flow: Flow[..., Any], flow_run: FlowRun, state: State[Any]) -> None:
    """Prefect takes a command's Ctrl-C for a crash. It is none, and needs no alert."""
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(flow_run.id, Cancelled(), force=True)
