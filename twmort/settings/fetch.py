"""Settings for downloading the agencies' files."""

import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, ValidationInfo, field_validator

from twmort.settings.section import Section


def is_web_address(address: object) -> bool:
    if not isinstance(address, str):
        return False
    try:
        parts = urlsplit(address)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


class Fetch(Section):
    """The addresses are secrets because a mirror's may hold a password or a key."""

    catalogue_url: SecretStr = Field(
        default=SecretStr("https://data.gov.tw/api/v2/rest/dataset/5965"),
        description="The catalogue entry that lists the cause files.",
    )
    cancer_catalogue_url: SecretStr = Field(
        default=SecretStr(""),
        description=(
            "The catalogue entry that lists the files of cancer sites, or a zip file of them. "
            "They are not fetched while it is empty."
        ),
    )
    workbooks_url: SecretStr = Field(
        default=SecretStr("https://www.ris.gov.tw/info-popudata/app/awFastDownload/file"),
        description="Where the interior ministry's workbooks are. A path such as /m0s2-11306.ods/m0s2/11306/ is added.",
    )
    villages_url: SecretStr = Field(
        default=SecretStr("https://www.ris.gov.tw/rs-opendata/api/v1/datastore/ODRP014"),
        description="Where the villages' populations are. A path such as /11312?page=1 is added.",
    )
    timeout_seconds: float = Field(
        default=60,
        gt=0,
        le=3600,
        description="The longest silence from a server. A whole answer may take ten times as long.",
    )
    retries: int = Field(default=3, ge=0, le=10, description="Further attempts at each request.")
    backoff_seconds: float = Field(
        default=2,
        ge=0,
        le=3600,
        description="The wait before the first retry. It doubles each time, or follows Retry-After, up to 120 seconds.",
    )
    max_megabytes: float = Field(default=200, gt=0, description="The largest answer that is taken.")
    first_period: str = Field(
        default="2008-01", description="The first month to download, unless --from names one."
    )
    recent_months: int = Field(
        default=3, ge=1, description="This many of the latest months are checked for changes."
    )
    village_months: list[Annotated[int, Field(ge=1, le=12)]] = Field(
        default=[12], description="The months of each year for which villages are downloaded."
    )

    @field_validator(
        "catalogue_url", "cancer_catalogue_url", "workbooks_url", "villages_url", mode="before"
    )
    @classmethod
    def _is_http(cls, address: object, info: ValidationInfo) -> SecretStr:
        text = address.get_secret_value() if isinstance(address, SecretStr) else address
        is_unset = text == "" and info.field_name == "cancer_catalogue_url"
        if not (is_unset or is_web_address(text)):
            raise ValueError("it must be an address that starts with https:// or http://")
        return SecretStr(str(text))

    @field_validator("first_period")
    @classmethod
    def _is_month(cls, text: str) -> str:
        if not re.fullmatch(r"(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])", text):
            raise ValueError(f"{text!r} is not a month, such as 2008-01")
        return text
