"""The results of market coupling."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import TIME, Table, choice, number, text

ZONE_RESULTS = Table(
    "zone_results",
    "The market result of each zone.",
    key=("time", "zone"),
    step=HOUR,
    columns=(
        TIME,
        text("zone", "Bidding zone."),
        number("net_position_mw", "Export less import."),
        number("price_eur_mwh", "Clearing price; the mean by load where buses differ."),
        number("load_mw", "Consumption.").optional(),
        number("curtailed_mw", "Renewable power left unused.").optional(),
        number("unserved_mw", "Load that is not served.").optional(),
        number("surplus_mw", "Must-run power that nothing can take.").optional(),
    ),
)
MARKET_COSTS = Table(
    "market_costs",
    "The cost of the market's dispatch in each period.",
    key=("time",),
    step=HOUR,
    columns=(
        TIME,
        number("generation_cost_eur", "Cost of generation, without penalties."),
        number("heat_cost_eur", "Cost of heat.").optional(),
        number("curtailment_cost_eur", "Penalty for curtailment.").optional(),
        number("unserved_cost_eur", "Penalty for unserved load and heat, and surplus.").optional(),
        number("congestion_income_eur", "What buyers pay less what sellers get.").optional(),
        number("duration_min", "Length of the period.").optional(),
    ),
)
ZONE_EXCHANGES = Table(
    "zone_exchanges",
    "Scheduled exchanges between zones. A direction with no row carries nothing.",
    key=("time", "from_zone", "to_zone"),
    step=HOUR,
    supplied_by=(),
    columns=(
        TIME,
        text("from_zone", "Exporting zone."),
        text("to_zone", "Importing zone."),
        number("mw", "Exchange, with what was allocated before."),
        number(
            "congestion_income_eur", "The market's part of it x the price spread; empty if nodal."
        ).optional(),
    ),
)
SHADOW_PRICES = Table(
    "shadow_prices",
    "The limits that bind the market, and what one more MW on each would save.",
    key=("time", "kind", "element"),
    step=HOUR,
    columns=(
        TIME,
        choice("kind", "What sets the limit.", "cnec", "ntc", "branch", "dc_link"),
        text("element", "The limit's name; for a row of the domain, its `cnec`."),
        text("branch", "The monitored branch.").optional(),
        text("outage", "The branch that has tripped; empty for the intact grid.").optional(),
        text("sense", "Forward or backward.").optional(),
        number("margin_mw", "What the market could use: the RAM, NTC or limit."),
        number("shadow_price_eur_mwh", "Saving per MW and hour."),
    ),
)
HUB_POSITIONS = Table(
    "hub_positions",
    "The market's point in the flow-based domain: a value for each `ptdf_` column.",
    key=("time", "hub"),
    step=HOUR,
    columns=(
        TIME,
        text("hub", "The column's name without `ptdf_`."),
        number("position", "MW traded inside the region or sent over a link; degrees turned."),
    ),
)
NODAL_PRICES = Table(
    "nodal_prices",
    "The price at each bus in a nodal market.",
    key=("time", "bus"),
    step=HOUR,
    columns=(TIME, text("bus", "The bus."), number("price_eur_mwh", "Cost of one more MWh.")),
)
UNSERVED_LOADS = Table(
    "unserved_loads",
    "Where the market cuts load. A zonal market cuts the buses of a zone in proportion.",
    key=("time", "bus"),
    step=HOUR,
    columns=(
        TIME,
        text("bus", "The bus."),
        number("mw", "Load that is not served; negative for must-run power that nothing takes."),
    ),
)
STORAGE_LEVELS = Table(
    "storage_levels",
    "What the market leaves in each storage unit.",
    key=("time", "unit"),
    step=HOUR,
    columns=(
        TIME,
        text("unit", "The unit."),
        number("level_mwh", "Content at the end of the period."),
        number("spilled_mw", "Inflow that is let go."),
    ),
)
HEAT_SCHEDULES = Table(
    "heat_schedules",
    "Planned heat output.",
    key=("time", "unit"),
    step=HOUR,
    columns=(TIME, text("unit", "The unit."), number("mw", "Heat.")),
)
HEAT_RESULTS = Table(
    "heat_results",
    "How far each heat area is served.",
    key=("time", "heat_area"),
    step=HOUR,
    columns=(
        TIME,
        text("heat_area", "The heat network."),
        number("demand_mw", "Demand."),
        number("unserved_mw", "The part that no unit gives."),
    ),
)
