"""Keeps the dependencies from phoning home."""

import os

_OFF = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "GX_ANALYTICS_ENABLED": "false",
}


def switch_off() -> None:
    """Call before importing Prefect or Great Expectations. A user's own values stand."""
    for name, value in _OFF.items():
        os.environ.setdefault(name, value)
