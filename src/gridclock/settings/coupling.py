"""Settings for capacity calculation, market coupling and redispatch."""

from gridclock.settings.section import Section


class CouplingSettings(Section):
    """The flow-based domain and the market."""


class RedispatchSettings(Section):
    """Redispatch after the market."""
