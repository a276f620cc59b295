"""What an operator starts: the Prefect flows and the command line."""

from flows import proxies, stopping
from twmort import telemetry

telemetry.switch_off()
proxies.bypass_for_loopback()
stopping.follow_serve()
