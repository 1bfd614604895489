"""Settings for running in production."""

from gridclock.settings.section import Section


class OperationSettings(Section):
    """Schedules, deadlines and alerts."""
