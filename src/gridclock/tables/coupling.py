"""Capacity calculation, market coupling and redispatch."""

from gridclock.calendar import HOUR
from gridclock.tables.spec import (
    TIME,
    Table,
    Timing,
    choice,
    flag,
    magnitude,
    number,
    text,
)

ZONE = text("zone", "Bidding zone.")

BASE_SCHEDULES = Table(
    "base_schedules",
    "The units' output in the base case of D-2.",
    key=("time", "unit"),
    step=HOUR,
    columns=(
        TIME,
        text("unit", "The unit.", refers_to="units.unit"),
        number("mw", "Injection."),
    ),
)
NTC = Table(
    "ntc",
    "Net transfer capacities.",
    key=("time", "from_zone", "to_zone"),
    timing=Timing.HELD,
    columns=(
        TIME.optional(),
        text("from_zone", "Exporting zone."),
        text("to_zone", "Importing zone."),
        magnitude("limit_mw", "Largest exchange."),
    ),
)
FB_DOMAIN = Table(
    "fb_domain",
    "The flow-based domain: zonal PTDF x net positions <= RAM.",
    key=("time", "cnec"),
    step=HOUR,
    supplied_by=(),
    family=number("ptdf_", "Flow per MW of that zone's net position.").optional(0.0),
    columns=(
        TIME,
        text("cnec", "Identifier of the row."),
        text("branch", "The monitored branch.").optional(),
        text("outage", "The branch that has tripped; empty for the intact grid.").optional(),
        choice(
            "sense", "Forward is from `from_bus` to `to_bus`.", "forward", "backward"
        ).optional(),
        number("ram_mw", "Remaining available margin."),
        flag("presolved", "Whether the row bounds the domain.").optional(),
    ),
)
NET_POSITION_RANGES = Table(
    "net_position_ranges",
    "How far each zone can go within the domain.",
    key=("time", "zone"),
    step=HOUR,
    columns=(
        TIME,
        ZONE,
        number("min_mw", "Lowest net position; empty when unbounded.").or_empty(),
        number("max_mw", "Highest net position; empty when unbounded.").or_empty(),
    ),
)
ZONE_RESULTS = Table(
    "zone_results",
    "The market result of each zone.",
    key=("time", "zone"),
    step=HOUR,
    columns=(
        TIME,
        ZONE,
        number("net_position_mw", "Export less import."),
        number("price_eur_mwh", "Clearing price."),
    ),
)
MARKET_COSTS = Table(
    "market_costs",
    "The cost of the market's dispatch.",
    key=("time",),
    step=HOUR,
    columns=(
        TIME,
        number("generation_cost_eur", "Cost of generation, without penalties."),
    ),
)
