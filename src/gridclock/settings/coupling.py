"""Settings for capacity calculation, market coupling and redispatch."""

from typing import Literal

from pydantic import Field

from gridclock.settings.section import Section


class CouplingSettings(Section):
    """The flow-based domain and the market."""

    method: Literal["uniform", "ntc", "flow_based", "nodal"] = "flow_based"
    """How the market sees the grid."""
    n_1: bool = False
    """Make a nodal dispatch, also that of the base case, hold after every single outage."""
    curtailment_eur_mwh: float = Field(0.0, ge=0, le=1e6)
    """Penalty for renewable energy left unused."""
    unserved_eur_mwh: float = Field(10_000.0, gt=0, le=1e6)
    """Penalty for load or heat that is not served, and for must-run power that nothing takes."""
    horizon_hours: int = Field(24, ge=1, le=8784)
    """Hours on the local clock that are cleared together."""
    lookahead_hours: int = Field(0, ge=0, le=8784)
    """Further hours of the input that each horizon sees. Storage carries its level over."""
    storage_level: float = Field(0.5, ge=0, le=1)
    """How full storage is at the start, and at the end of what each horizon sees."""

    forecast_error: float = Field(0.0, ge=0, le=1)
    """Standard deviation of a renewable unit's output, as a share of its available power."""
    forecast_correlation: float = Field(0.0, ge=0, le=1)
    """Correlation between the errors of any two units."""
    overload_risk: float = Field(0.05, gt=0, le=0.5)
    """Accepted chance that forecast errors push a branch over its limit, in each sense."""

    base_case: Literal["nodal", "ntc", "zero"] = "nodal"
    """The dispatch that stands in for `base_schedules`; `zero` has no trade in the region."""
    shift_key: Literal["gmax", "flat", "pro_rata"] = "gmax"
    """Spread a net position by thermal `max_mw`, equally over buses, or by base-case output."""
    cnec_threshold: float = Field(0.05, ge=0, le=1)
    """The zone-to-zone PTDF from which a branch inside a zone is a CNEC."""
    cross_border_only: bool = False
    """Take only branches that cross zones as CNECs."""
    frm: float = Field(0.1, ge=0, le=1)
    """Flow reliability margin, as a share of the limit."""
    min_ram: float = Field(0.2, ge=0, le=1)
    """Least margin for the market, as a share of the limit."""
    min_ram_floor: float = Field(0.2, ge=0, le=1)
    """What is left of it at least, once flows from outside the region are counted in."""
    region: tuple[str, ...] = ()
    """The zones of the flow-based region; all if empty. Other borders trade within `ntc`."""
    include_ntc: bool = False
    """Widen the domain until it holds every exchange that `ntc` allows."""
    virtual_hubs: dict[str, tuple[str, str]] = Field(default_factory=dict)
    """A DC link = the hubs of a supplied domain at its `from_bus` and its `to_bus`."""

    border_ptdf_threshold: float = Field(0.0, ge=0, le=1)
    """Border limits: a border loads a row only above this zone-to-zone PTDF."""


class RedispatchSettings(Section):
    """Redispatch after the market."""

    n_1: bool = False
    """Make the grid hold after every single outage too."""
    charge_eur_mwh: float = Field(30.0, ge=0, le=1e6)
    """Charge for each MWh that a unit is moved, up or down."""
    zones: tuple[str, ...] = ()
    """The bidding zones whose units may be moved; all if empty."""
    cross_zonal: bool = True
    """Whether moves may change the zones' net positions."""
