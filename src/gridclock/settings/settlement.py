"""Settings for matching and settlement."""

from gridclock.settings.section import Section


class MatchingSettings(Section):
    """Daily volume matching."""


class SettlementSettings(Section):
    """Settlement and the closing of a month."""

    holidays: str = "TARGET"
    """The working-day calendar: `TARGET`, a country code, or `none`."""
    calculation_working_day: int = 3
    """The working day after the month on which settlement is calculated."""
