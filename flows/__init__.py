"""What an operator starts: the Prefect flows and the command line."""

from twmort import telemetry

telemetry.switch_off()
