"""Settings for the congestion process."""

from gridclock.settings.section import Section


class CriSettings(Section):
    """The Congestion Risk Indicator."""


class FilteringSettings(Section):
    """The filtering of bids."""


class SecuritySettings(Section):
    """The real-time security analysis."""


class ZoneSettings(Section):
    """Zone identification."""
