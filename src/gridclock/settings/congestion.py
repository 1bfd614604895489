"""Settings for the congestion process."""

from typing import Literal

from pydantic import Field

from gridclock.settings.section import Section


class CriSettings(Section):
    """The Congestion Risk Indicator."""

    min_sensitivity: float = Field(0.05, gt=0, le=1)
    """A branch under an outage counts for a zone if it carries at least this share of its shift."""
    shift_key: Literal["max_mw", "flat"] = "max_mw"
    """How a zone with no `cri_shift_keys` moves: its units by `max_mw`, or its buses equally."""
    gap_warning_pct: float = Field(10.0, ge=0)
    """Warn when schedules and loads differ by more than this share of the larger."""


class FilteringSettings(Section):
    """The filtering of bids."""

    enabled: bool = True
    """When false, no bid is filtered and no aFRR request is suspended."""
    on_misfit: Literal["skip", "stop"] = "skip"
    """After a bid that does not fit: go on to the next, or close the cap that refused it."""
    reuse_group_room: bool = True
    """When a group is out, walk the merit order again so that its room goes to other bids."""
    without_cri: Literal["keep", "filter"] = "keep"
    """A zone that has no CRI: keep its bids, marked unchecked, or treat it as high."""
    unknown_point: Literal["reject", "keep"] = "reject"
    """A bid with a point that `points` does not list: reject it, or keep it marked unchecked."""


class SecuritySettings(Section):
    """The real-time security analysis."""

    urgent_loading_pct: float = Field(120.0, ge=100)
    """An overload is urgent above this loading under an outage, and always in the intact grid."""
    min_afrr_flow_mw: float = Field(1.0, gt=0)
    """A zone's aFRR is a cause of an overload only if it adds at least this to the flow."""
    blame: Literal["worsens", "tips"] = "worsens"
    """aFRR causes an overload if it adds to it, or only if the branch would hold without aFRR."""
    deviation_tolerance_mw: float = Field(1.0, ge=0)
    """A unit gets a request to return when it is further from its schedule than this."""
    deviation_tolerance_pct: float = Field(2.0, ge=0, le=100)
    """It must also be further from its schedule than this share of its `max_mw`."""


class ZoneSettings(Section):
    """Zone identification."""

    count: int | None = Field(None, ge=1)
    """How many zones to propose. By default as many as are in force, or else ten."""
    congested_loading_pct: float = Field(90.0, gt=0)
    """A branch is congested while its worst N-1 loading is at least this."""
