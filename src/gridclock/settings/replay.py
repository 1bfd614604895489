"""Settings for bid reception and the replay."""

from gridclock.settings.section import Section


class BidSettings(Section):
    """The reception of bids."""


class ReplaySettings(Section):
    """The 4-second clearing."""


class ControlSettings(Section):
    """The local controller."""
