"""Thin Prefect tasks, one module per step."""

from twmort import telemetry

telemetry.switch_off()
