"""Settings for bid reception, the replay and the local controller."""

from datetime import time
from typing import Literal

from pydantic import Field, field_validator

from gridclock.settings.section import Section


class BidSettings(Section):
    """The reception of bids."""

    gate_opening: time = time(13)
    """The clock time on the day before delivery from which bids are taken."""
    gate_closure_min: int = Field(20, ge=0, le=600)
    """How many minutes before its quarter-hour a bid must have arrived."""
    price_limit_eur_mwh: float = Field(15_000, gt=0, le=1_000_000)
    """Bid prices lie between minus and plus this."""
    max_volume_mw: float = Field(9_999, gt=0, le=100_000)
    """The largest volume of one bid."""
    full_activation_min: float = Field(5, gt=0, le=15)
    """The standard product's full activation time. A provider offers what it can ramp in it."""
    volume_step_mw: float = Field(1, ge=0.001)
    """The standard product's granularity. Converted volumes are rounded down to it."""


class ReplaySettings(Section):
    """The 4-second clearing."""

    engine: Literal["fast", "reference"] = "fast"
    """The compiled engine, or the Pyomo model that it is tested against. Their results agree."""
    exchange: bool = True
    """Whether PICASSO's members exchange aFRR. If not, each uses its own bids at its own price."""
    netting: bool = True
    """Whether imbalances are netted, in regions and among IGCC's members."""
    regions: bool = True
    """Whether regions and LFC blocks outside PICASSO net among themselves first."""
    elastic_demand: bool = True
    """Whether the prices in `elastic_demand` apply. If not, all demand is served at any price."""
    own_bids_first: bool = True
    """Whether, in a shortage, an area keeps what its own bids can cover. If not, the shortage is
    shared in proportion to whole demands."""
    price_rule: Literal["2022", "2024"] = "2022"
    """`"2022"`: the last selected bid sets the price. `"2024"`: the last one that the area's
    controller has also reached, as on PICASSO since August 2024."""
    idle_price: Literal["midpoint", "none"] = "midpoint"
    """The price where no bid is selected: midway between the first bids on offer, or none."""
    negligible_mw: float = Field(0.005, ge=0.001, le=1)
    """In pricing, a selected volume or room on a border below this counts as nothing."""
    missing_demand: Literal["disconnect", "refuse"] = "disconnect"
    """Whether an area with no demand in a cycle is disconnected for it, or stops the run."""

    @field_validator("price_rule", mode="before")
    @classmethod
    def _needs_no_quotes(cls, year: object) -> object:
        return str(year) if isinstance(year, int) else year


class ControlSettings(Section):
    """The local controller."""

    areas: tuple[str, ...] = ()
    """The areas whose providers get requests, beside any provider that is measured. By default,
    those in `providers`; with no such table, all areas unless there are more than `most_areas`."""
    most_areas: int = Field(10, ge=0)
    """The most areas that are controlled when nothing says which are one's own."""
    band_delay_s: int = Field(32, ge=0, le=300)
    """The tolerance band spans all requests of this many seconds, which allows for delay."""
    band_pct: float = Field(5, ge=0, le=100)
    """Each edge of the band is widened by this share of the request at that edge."""
    band_floor_mw: float = Field(1, ge=0)
    """The least by which each edge is widened."""
    assume_delivery: bool = False
    """Whether providers are taken to give what is requested, in place of any measurements. It lets
    a study settle days, or changed rules, that nobody measured."""
