"""Settings for the clearing of mFRR."""

from pydantic import Field

from gridclock.settings.section import Section


class MariSettings(Section):
    """The mFRR auctions and direct activations."""

    time_limit_s: float = Field(60, gt=0, le=86_400)
    """An auction that takes longer publishes its best valid result with the gap, and warns."""
    direct_delay_min: float = Field(7.5, ge=0, le=15)
    """A direct activation counts as a step to full power this long after its request."""
