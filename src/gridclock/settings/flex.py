"""Settings for the flexibility market."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gridclock.settings.section import HolidayCalendar, Section


class FlexSettings(Section):
    """The TSO-DSO flexibility market."""

    gap_pct: float = Field(0.0, ge=0, le=100)
    """Stop the search once the result is proven to be this close to the optimum."""
    search_budget: int = Field(40_000, ge=1, le=1_000_000_000)
    """Stop a search when its nodes times its grid limits reach this, and state the gap."""
    max_open_bids: int = Field(400, ge=1)
    """Of more bids with a minimum than this, only those nearest the margin are searched."""
    max_price_eur_mw: float = Field(100_000.0, gt=0, le=1e7)
    """A bid whose price lies further from 0 is rejected."""
    max_volume_mw: float = Field(9_999.0, gt=0, le=1e5)
    """A larger bid is rejected."""
    area: str | None = None
    """The LFC area of forwarded bids. By default the zone of their bus, or else their grid."""
    forwarded_price: Literal["same_payment", "same_figure"] = "same_payment"
    """The mFRR price in EUR/MWh is four times the price in EUR/MW, or the same number."""
    tolerance_pct: float = Field(10.0, ge=0, le=100)
    """A delivery that falls short of its award by no more than this bears no penalty."""
    penalty_pct: float = Field(50.0, ge=0, le=1000)
    """The penalty for each MW not delivered or not offered, as a share of the bid's price."""
    pay_unverified: bool = False
    """Pay an award in full when it cannot be verified, instead of withholding payment."""
    transfer_price_eur_mwh: float | None = Field(None, ge=-1e5, le=1e5)
    """The price of energy moved in a portfolio, where `flex_transfer_prices` has none."""


class BaselineSettings(Section):
    """X-of-Y baselines."""

    select: Literal["high", "middle"] = "high"
    """Which of the like days are averaged, ranked by their whole-day mean."""
    x: int = Field(4, ge=1)
    """How many days are averaged for a working day."""
    y: int = Field(5, ge=1)
    """From how many of the last working days they are chosen."""
    x_other: int = Field(2, ge=1)
    """How many days are averaged for a weekend day or holiday."""
    y_other: int = Field(3, ge=1)
    """From how many of the last such days they are chosen."""
    adjustment_hours: float = Field(3.0, ge=0, le=24)
    """The hours before a request over which the baseline is levelled with the meter."""
    holidays: HolidayCalendar = "BE"
    """The holiday calendar: a country code, `TARGET` or `none`."""
    max_gap_min: int = Field(60, ge=0, le=720)
    """Gaps in the history up to this long are interpolated; a longer one rules its day out."""
    use_declared: bool = True
    """Take a declared schedule as the baseline where it covers the whole request."""

    @model_validator(mode="after")
    def _chooses_from_enough_days(self) -> Self:
        if self.x > self.y or self.x_other > self.y_other:
            raise ValueError("x must not exceed y, nor x_other y_other")
        return self
