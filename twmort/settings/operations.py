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

    life_expectancy: float = Field(default=0.2, ge=0)
    rate: float = Field(default=0.02, ge=0)
    cause_rate: float = Field(default=0.10, ge=0)


class Retention(Section):
    releases: int = Field(default=10, ge=2)
    prefect_days: int = Field(
        default=400, ge=1, le=36_500, description="Days for which Prefect keeps a finished run."
    )


def _cron(expression: str) -> str:
    if expression:
        spelt_out(expression)
    return expression


Cron = Annotated[str, AfterValidator(_cron)]


class Schedule(Section):
    """An empty expression leaves the deployment without a schedule."""

    timezone: str = "Asia/Taipei"
    annual: Cron = "0 6 1 8 *"
    monthly: Cron = "0 6 15 * *"
    backfill: Cron = ""
    freshness: Cron = "0 8 * * *"
    fetch: bool = False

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

    name: str = Field(default="twmort", pattern=r"^[\w-]+$")
    port: int = Field(default=4200, ge=1, le=65_535)


class Compute(Section):
    """Processes that compute partitions. By default one for each core, up to four, if the work is large."""

    workers: int | None = Field(default=None, ge=1)


class Dask(Section):
    """Backfills use Dask if it is `enabled` or has a `scheduler`. `workers` sizes a local cluster."""

    enabled: bool = False
    scheduler: str | None = None
    workers: int = Field(default=2, ge=1)


class Notify(Section):
    webhook: SecretStr | None = None
    blocks: list[Annotated[str, Field(pattern=r"^[a-z0-9-]+/[a-z0-9-]+$")]] = []
    timeout_seconds: float = Field(default=10, gt=0)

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
