"""The transmission grid and what is connected to it."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import (
    END,
    START,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    magnitude,
    number,
    text,
)

BUS = text("bus", "The bus.", refers_to="buses.bus")
FROM_BUS = text("from_bus", "Where a positive flow starts.", refers_to="buses.bus")
TO_BUS = text("to_bus", "Where a positive flow ends.", refers_to="buses.bus")
UNIT = text("unit", "The unit.", refers_to="units.unit")
NAME = text("name", "What people call it, where the identifier does not say.").optional()

BUSES = Table(
    "buses",
    "The nodes of the transmission grid.",
    key=("bus",),
    timing=Timing.STANDING,
    columns=(
        text("bus", "Identifier."),
        text("zone", "Bidding zone."),
        text("cri_zone", "Electrical zone; empty where no CRI is determined.").optional(),
        number("lat", "Latitude, for the map.").optional(),
        number("lon", "Longitude, for the map.").optional(),
        NAME,
    ),
)
BRANCHES = Table(
    "branches",
    "Lines, transformers and phase shifters.",
    key=("branch",),
    timing=Timing.STANDING,
    columns=(
        text("branch", "Identifier."),
        FROM_BUS,
        TO_BUS,
        number("x_pu", "Reactance on a 100 MVA base; not 0."),
        magnitude("limit_mw", "Thermal limit; empty when not monitored.").or_unlimited(),
        number("shift_deg", "Phase shift.").optional(0.0),
        number("min_shift_deg", "Phase shifter: lowest angle that may be set.").optional(),
        number("max_shift_deg", "Phase shifter: highest angle that may be set.").optional(),
        flag("contingency", "Whether its loss is part of N-1.").optional(True),
        NAME,
    ),
)
DC_LINKS = Table(
    "dc_links",
    "Controllable DC links.",
    key=("link",),
    timing=Timing.STANDING,
    columns=(
        text("link", "Identifier."),
        FROM_BUS,
        TO_BUS,
        magnitude("limit_mw", "Limit from `from_bus` to `to_bus`."),
        magnitude("reverse_limit_mw", "Limit the other way; `limit_mw` if empty.").optional(),
        NAME,
    ),
)
OUTAGES = Table(
    "outages",
    "Planned outages.",
    key=("branch", "start"),
    timing=Timing.INTERVAL,
    columns=(
        text("branch", "The branch that is out of service.", refers_to="branches.branch"),
        START,
        END,
    ),
)
UNITS = Table(
    "units",
    "Generation and storage units.",
    key=("unit",),
    timing=Timing.STANDING,
    columns=(
        text("unit", "Identifier."),
        BUS,
        choice("kind", "Kind of unit.", "thermal", "renewable", "storage"),
        magnitude("max_mw", "Installed power."),
        number("cost_eur_mwh", "Marginal cost."),
        number("min_mw", "Minimum power.").optional(0.0),
        magnitude("charge_mw", "Storage: largest charging power; `max_mw` if empty.").optional(),
        magnitude("storage_mwh", "Storage: energy capacity.").optional(),
        number("efficiency", "Storage: round-trip efficiency; 1 if empty.", 0, 1).optional(),
        text("heat_area", "Heat: the network that the unit supplies.").optional(),
        magnitude("heat_mw", "Heat: largest output.").optional(),
        number("heat_cost_eur_mwh", "Heat: marginal cost.").optional(),
        magnitude("power_to_heat", "Heat: least power that comes with each MW of it.").optional(),
        magnitude("power_loss", "Heat: available power lost to each MW of it.").optional(),
        NAME,
        text("technology", "Such as lignite or wind; a study groups redispatch by it.").optional(),
    ),
)
LOADS = Table(
    "loads",
    "Forecast consumption.",
    key=("time", "bus"),
    step=HOUR,
    columns=(
        TIME,
        BUS,
        number("mw", "Consumption."),
    ),
)
AVAILABILITY = Table(
    "availability",
    "Power that a unit can give. A unit with no row has its `max_mw`.",
    key=("time", "unit"),
    step=HOUR,
    columns=(
        TIME,
        UNIT,
        magnitude("mw", "Available power."),
    ),
)
SCHEDULES = Table(
    "schedules",
    "Planned output of the units.",
    key=("time", "unit"),
    step=HOUR,
    columns=(
        TIME,
        UNIT,
        number("mw", "Injection; negative while charging."),
    ),
)
DC_SCHEDULES = Table(
    "dc_schedules",
    "Planned flow on the DC links. A link with no row carries nothing.",
    key=("time", "link"),
    step=HOUR,
    columns=(
        TIME,
        text("link", "The link.", refers_to="dc_links.link"),
        number("mw", "Flow from `from_bus` to `to_bus`."),
    ),
)
SHIFT_SCHEDULES = Table(
    "shift_schedules",
    "Planned angles of the phase shifters. A branch with no row keeps its `shift_deg`.",
    key=("time", "branch"),
    step=HOUR,
    columns=(
        TIME,
        text("branch", "The phase shifter.", refers_to="branches.branch"),
        number("shift_deg", "Phase shift."),
    ),
)
INFLOWS = Table(
    "inflows",
    "Natural inflow into storage units.",
    key=("time", "unit"),
    step=HOUR,
    columns=(
        TIME,
        UNIT,
        magnitude("mw", "Inflow, as the power that it can generate."),
    ),
)
HEAT_DEMAND = Table(
    "heat_demand",
    "Demand for heat, served by the units of each heat area.",
    key=("time", "heat_area"),
    step=HOUR,
    columns=(
        TIME,
        text("heat_area", "The heat network.", refers_to="units.heat_area"),
        magnitude("mw", "Demand."),
    ),
)
