"""The deployments, and making up for scheduled runs that were missed."""

from datetime import UTC, datetime
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect import Flow, get_client
from prefect.client.schemas.filters import (
    DeploymentFilter,
    DeploymentFilterId,
    FlowRunFilter,
    FlowRunFilterExpectedStartTime,
)
from prefect.client.schemas.objects import StateType
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron, Schedule
from prefect.types.entrypoint import EntrypointType

from flows.annual import annual_run, monthly_refresh
from flows.backfill import backfill
from flows.freshness import freshness_check
from twmort import __version__
from twmort.settings import Settings
from twmort.settings.cron import spelt_out
from twmort.warehouse.home import Home

# A run that was cancelled by a shutdown, crashed or never reported back has not done its work.
_DEALT_WITH = (StateType.SCHEDULED, StateType.COMPLETED, StateType.FAILED)


def deployments(
    home: Home, settings: Settings, work_pool: str | None = None
) -> list[tuple[RunnerDeployment, str]]:
    """Each deployment with its cron expression."""
    schedule, fetch = settings.schedule, {"fetch": settings.schedule.fetch}
    flows: list[tuple[Flow[..., Any], str, dict[str, bool]]] = [
        (annual_run, schedule.annual, fetch),
        (monthly_refresh, schedule.monthly, fetch),
        (backfill, schedule.backfill, {}),
        (freshness_check, schedule.freshness, {}),
    ]
    return [
        (
            RunnerDeployment.from_flow(
                flow,
                name=settings.serve.name,
                schedules=[prefect_schedule(cron, schedule.timezone)] if cron else [],
                parameters={"home": str(home.root), **parameters},
                version=__version__,
                work_pool_name=work_pool,
                # By module, so that it runs wherever twmort is installed.
                entrypoint_type=EntrypointType.MODULE_PATH,
            ),
            cron,
        )
        for flow, cron, parameters in flows
    ]


def prefect_schedule(cron: str, timezone: str) -> Schedule:
    expression, either_day = spelt_out(cron)
    return Cron(expression, timezone=timezone, day_or=either_day)


def catch_up(
    deployment_id: UUID, cron: str, timezone: str, now: datetime | None = None
) -> datetime | None:
    """Start a run if the last scheduled one was missed, and return when that was due.

    Prefect keeps the runs that it had already scheduled, but looks only 100 days ahead.
    """
    if not cron:
        return None
    now = now or datetime.now(UTC)
    due = next(CronSim(cron, now.astimezone(ZoneInfo(timezone)), reverse=True))
    with get_client(sync_client=True) as client:
        created = client.read_deployment(deployment_id).created
        since = client.read_flow_runs(
            deployment_filter=DeploymentFilter(id=DeploymentFilterId(any_=[deployment_id])),
            flow_run_filter=FlowRunFilter(
                expected_start_time=FlowRunFilterExpectedStartTime.model_validate(
                    {"after_": due, "before_": now}
                )
            ),
        )
        if created is None or due < created or any(run.state_type in _DEALT_WITH for run in since):
            return None
        client.create_flow_run_from_deployment(deployment_id, tags=["missed"])
    return due
