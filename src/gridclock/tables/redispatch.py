"""The results of redispatch."""

from gridclock.tables.spec import DIRECTION, TIME, Table, choice, flag, magnitude, number, text

REDISPATCH_RESULTS = Table(
    "redispatch_results",
    "Volumes and costs of redispatch in each period.",
    key=("time",),
    columns=(
        TIME,
        choice(
            "status",
            "Secure needed nothing; shortfall holds only by cutting load or must-run power.",
            "secure",
            "redispatched",
            "shortfall",
        ),
        magnitude("overload_mw", "Largest overload before redispatch."),
        magnitude("up_mwh", "Energy moved up."),
        magnitude("down_mwh", "Energy moved down."),
        magnitude("curtailed_mwh", "The part of it that is renewable."),
        magnitude("unserved_mwh", "Load and heat demand that is cut."),
        magnitude("surplus_mwh", "Must-run power that is cut."),
        number("generation_cost_eur", "Change in the cost of generation."),
        number("charge_eur", "Charge for the energy moved, but for what is curtailed."),
        number("cost_eur", "Both together, without penalties."),
        number("penalty_eur", "Penalties for curtailment and for what is cut."),
        magnitude("duration_min", "Length of the period."),
    ),
)
REDISPATCH_MOVES = Table(
    "redispatch_moves",
    "The units that redispatch moves.",
    key=("time", "unit"),
    columns=(
        TIME,
        text("unit", "The unit."),
        text("zone", "Its bidding zone."),
        DIRECTION,
        magnitude("volume_mw", "Size of the move."),
        number("scheduled_mw", "Schedule before."),
        number("mw", "Schedule after."),
        number("cost_eur", "Change in its generation cost, plus the charge."),
    ),
)
FIRM_SCHEDULES = Table(
    "firm_schedules",
    "Each unit's schedule as it stood at T-45, against which its deviations count.",
    key=("time", "unit"),
    columns=(
        TIME,
        text("unit", "The unit."),
        number("scheduled_mw", "Schedule before redispatch."),
        number("mw", "Schedule after it."),
    ),
)
REDISPATCH_LINKS = Table(
    "redispatch_links",
    "The DC links that redispatch sets anew.",
    key=("time", "link"),
    columns=(
        TIME,
        text("link", "The link."),
        number("scheduled_mw", "Flow before."),
        number("mw", "Flow after."),
    ),
)
REDISPATCH_SHIFTS = Table(
    "redispatch_shifts",
    "The phase shifters that redispatch turns.",
    key=("time", "branch"),
    columns=(
        TIME,
        text("branch", "The phase shifter."),
        number("scheduled_deg", "Angle before."),
        number("shift_deg", "Angle after."),
    ),
)
REDISPATCH_FLOWS = Table(
    "redispatch_flows",
    "Why units move: each overloaded branch under its worst outage, and the limits that bind.",
    key=("time", "branch", "outage"),
    columns=(
        TIME,
        text("branch", "The monitored branch."),
        text("outage", "The branch that has tripped; empty for the intact grid.").or_empty(),
        magnitude("limit_mw", "Its limit."),
        number("before_mw", "Flow before redispatch."),
        number("after_mw", "Flow after it."),
        flag("binding", "Whether the limit shapes the result."),
        magnitude("shadow_price_eur_mwh", "Saving per MW more of limit, and hour."),
    ),
)
REDISPATCH_PRICES = Table(
    "redispatch_prices",
    "Nodal prices in the periods that need redispatch.",
    key=("time", "bus"),
    columns=(
        TIME,
        text("bus", "The bus."),
        number("price_eur_mwh", "Cost of one more MWh there, with the charge for moving."),
        number("unserved_mw", "Load that is cut there."),
    ),
)
REDISPATCH_STORAGE = Table(
    "redispatch_storage",
    "What each store holds at the end of the period, counted from the start of the day.",
    key=("time", "unit"),
    columns=(
        TIME,
        text("unit", "The unit."),
        magnitude("scheduled_level_mwh", "Content had it kept its schedules."),
        magnitude("level_mwh", "Content after redispatch."),
    ),
)
REMAINING_OVERLOADS = Table(
    "remaining_overloads",
    "Branches that are still over their limit under N-1, after flexibility and redispatch.",
    key=("time", "branch"),
    columns=(
        TIME,
        text("branch", "The branch."),
        text("outage", "Its worst outage; empty for the intact grid.").optional(),
        magnitude("limit_mw", "Its limit."),
        number("flow_mw", "Its flow under that outage, with no load or must-run power cut."),
        magnitude("overload_mw", "How far that is over the limit."),
    ),
)
