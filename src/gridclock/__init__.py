"""A European grid operator's balancing day, from the grid model to the invoice."""

from gridclock.offline import switch_off_telemetry

switch_off_telemetry()

__version__ = "0.1.0"
