"""Settings for the flexibility market."""

from gridclock.settings.section import Section


class FlexSettings(Section):
    """The TSO-DSO flexibility market."""


class BaselineSettings(Section):
    """X-of-Y baselines."""
