"""Settings for running the pipeline. None of them changes a figure."""

import os
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, SecretStr, field_validator

from twmort.settings.cron import spelt_out
from twmort.settings.fetch import is_web_address
from twmort.settings.section import Section

WEBHOOK_VARIABLE = "TWMORT_WEBHOOK_URL"


class Revisions(Section):
    """How far a national figure may move before a run is held: in years, or as a share."""

    life_expectancy: float = Field(
        default=0.2,
        ge=0,
        description="A release is held if it moves national life expectancy at birth by more than this many years.",
    )
    rate: float = Field(
        default=0.02,
        ge=0,
        description="A release is held if it moves national deaths, population or the "
        "standardised rate by more than this share.",
    )
    cause_rate: float = Field(
        default=0.10,
        ge=0,
        description="A release is held if it moves the rate of one of the ten leading causes by more than this share.",
    )


class Retention(Section):
    releases: int = Field(
        default=10,
        ge=2,
        description="This many releases keep their figures, and can be queried, compared, verified and restored. "
        "The current release's parent is always kept.",
    )
    prefect_days: int = Field(
        default=400,
        ge=1,
        le=36_500,
        description="Days for which the home's Prefect server keeps a finished run, with its logs and artifacts.",
    )


def _cron(expression: str) -> str:
    if expression:
        spelt_out(expression)
    return expression


Cron = Annotated[str, AfterValidator(_cron)]


class Schedule(Section):
    """An empty expression leaves the deployment without a schedule."""

    timezone: str = Field(default="Asia/Taipei", description="The time zone of the schedules.")
    annual: Cron = Field(
        default="0 6 1 8 *",
        description='When the annual run starts, as a cron expression of five fields. "" is never.',
    )
    monthly: Cron = Field(default="0 6 15 * *", description="When the monthly refresh starts.")
    backfill: Cron = Field(default="", description="When a backfill starts.")
    freshness: Cron = Field(
        default="0 8 * * *", description="When late sources and dead runs are looked for."
    )
    fetch: bool = Field(
        default=False, description="Whether scheduled runs download the agencies' files first."
    )

    @field_validator("timezone")
    @classmethod
    def _exists(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone, such as Asia/Taipei") from None
        return name


class Serve(Section):
    """`name` names the deployments, and tells apart homes that share a Prefect server."""

    name: str = Field(
        default="twmort",
        pattern=r"^[\w-]+$",
        description="The deployments' name. Give each home on one Prefect server its own.",
    )
    port: int = Field(
        default=4200,
        ge=1,
        le=65_535,
        description="The port of Prefect's server and UI, on loopback.",
    )


class Compute(Section):
    """Processes that compute partitions. By default one for each core, up to four, if the work is large."""

    workers: int | None = Field(
        default=None,
        ge=1,
        description="Processes that compute, at about 0.3 GB each. Unset, a large run takes one "
        "for each core, up to four, and a small run computes in its own process, as it does with 1. "
        "The figures are the same.",
        examples=[1],
    )


class Dask(Section):
    """Backfills use Dask if it is `enabled` or has a `scheduler`. `workers` sizes a local cluster."""

    enabled: bool = Field(default=False, description="Whether backfills use a local Dask cluster.")
    scheduler: str | None = Field(
        default=None,
        description="The address of a Dask cluster for backfills.",
        examples=["tcp://dask.example.org:8786"],
    )
    workers: int = Field(default=2, ge=1, description="The size of the local cluster.")


class Notify(Section):
    webhook: SecretStr | None = Field(
        default=None,
        description="Where alerts are posted. $TWMORT_WEBHOOK_URL overrides it, so that "
        "twmort.toml need hold no secret.",
        examples=["https://hooks.example.org/twmort"],
    )
    blocks: list[Annotated[str, Field(pattern=r"^[a-z0-9-]+/[a-z0-9-]+$")]] = Field(
        default=[],
        description="Saved Prefect notification blocks that also get the alerts.",
        examples=[["slack-webhook/ops"]],
    )
    timeout_seconds: float = Field(
        default=10, gt=0, description="How long to wait for an alert to be taken."
    )

    @field_validator("webhook", mode="before")
    @classmethod
    def _is_http(cls, address: object) -> SecretStr:
        if not is_web_address(address):
            raise ValueError("it must be an address that starts with https:// or http://")
        return SecretStr(str(address))

    def webhook_address(self) -> str | None:
        """The environment's address wins, so that the file need hold no secret."""
        return (
            os.environ.get(WEBHOOK_VARIABLE)
            or (self.webhook and self.webhook.get_secret_value())
            or None
        )
