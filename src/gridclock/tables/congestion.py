"""The Congestion Risk Indicator (CRI), its notices and statistics, and zone identification."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import (
    DIRECTION,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    integer,
    magnitude,
    moment,
    number,
    text,
)

CRI_ZONE = text("cri_zone", "Electrical zone.")
LEVEL = choice("level", "Risk of congestion.", "low", "medium", "high")
BRANCH = text("branch", "The branch.")
OUTAGE = text("outage", "The branch that trips; empty for the intact grid.").optional()

CRI_SHIFT_KEYS = Table(
    "cri_shift_keys",
    "Where a zone's production moves. A zone with no rows moves its units by `max_mw`.",
    key=("bus", "direction"),
    timing=Timing.STANDING,
    columns=(
        text("bus", "A bus of an electrical zone.", refers_to="buses.bus"),
        magnitude("weight", "Its weight among the zone's buses, on any scale."),
        choice("direction", "Empty for both directions.", "up", "down").optional(),
    ),
)
CRI = Table(
    "cri",
    "The Congestion Risk Indicator. A row holds until its zone's next row or the end of its hour.",
    key=("time", "cri_zone", "direction"),
    step=HOUR,
    columns=(
        TIME,
        CRI_ZONE,
        DIRECTION,
        LEVEL,
        number("cap_mw", "What the zone may move; empty when low. The sign is ignored.").optional(),
        text("branch", "The branch that first refuses a larger shift.").optional(),
        text("outage", "The outage under which it does; empty for the intact grid.").optional(),
        moment("issued_at", "When this level was determined.").optional(),
        number("flow_mw", "That branch's flow, in the sense in which it is pushed.").optional(),
        magnitude("limit_mw", "That branch's limit.").optional(),
        magnitude("sensitivity", "The share of the shift that it carries.").optional(),
        magnitude("movable_mw", "All that the zone can move.").optional(),
    ),
)
CRI_UPDATES = Table(
    "cri_updates",
    "The levels and caps that were changed at T-45. Each holds as a row of `cri` does.",
    key=("time", "cri_zone", "direction"),
    columns=(
        *CRI.columns[:8],
        choice("previous_level", "The level in force before.", *LEVEL.choices).optional(),
        magnitude("previous_cap_mw", "The cap in force before.").optional(),
    ),
)
BRANCH_LOADINGS = Table(
    "branch_loadings",
    "Each branch in service, at its worst in each hour of the schedules behind the CRI.",
    key=("time", "branch"),
    step=HOUR,
    columns=(
        TIME,
        BRANCH,
        magnitude("limit_mw", "Its limit; empty when not monitored.").optional(),
        number("flow_mw", "Largest flow in the intact grid, positive from `from_bus`."),
        magnitude("loading_pct", "That flow against the limit.").optional(),
        number("n_1_flow_mw", "Largest flow under N-1, the intact grid included."),
        magnitude("n_1_loading_pct", "That flow against the limit.").optional(),
        OUTAGE,
    ),
)
SKIPPED_OUTAGES = Table(
    "skipped_outages",
    "Contingencies that N-1 leaves out in an hour, because they split the grid.",
    key=("time", "branch"),
    step=HOUR,
    columns=(TIME, BRANCH),
)
CRI_NOTICES = Table(
    "cri_notices",
    "What each provider was last told about the risk to each of its points.",
    key=("time", "provider", "point", "direction"),
    step=HOUR,
    columns=(
        TIME,
        text("provider", "Balancing service provider."),
        text("point", "Delivery point."),
        DIRECTION,
        CRI_ZONE,
        LEVEL,
        magnitude("cap_mw", "The zone's cap when the notice was sent.").optional(),
        choice("previous_level", "The level told before.", "low", "medium", "high").optional(),
        text("contracted_bids", "Contracted bids at risk, joined by a vertical bar.").optional(),
        magnitude("contracted_mw", "Their volume, in the quarter-hour that has most.").optional(),
        moment("gate_closure", "Until when the first quarter-hour's bids can be changed."),
        moment("notified_at", "When the notice was sent.").optional(),
    ),
)
CRI_STATISTICS = Table(
    "cri_statistics",
    "How long each zone was at each level and what was filtered there, by day.",
    key=("time", "cri_zone", "direction"),
    columns=(
        moment("time", "Start of the day."),
        CRI_ZONE,
        DIRECTION,
        magnitude("hours", "Hours that had a level."),
        magnitude("low_hours", "Hours at level low."),
        magnitude("medium_hours", "Hours at level medium."),
        magnitude("high_hours", "Hours at level high."),
        number("low_pct", "Share of the hours at level low.", 0, 100).or_empty(),
        number("medium_pct", "Share of the hours at level medium.", 0, 100).or_empty(),
        number("high_pct", "Share of the hours at level high.", 0, 100).or_empty(),
        magnitude("mean_cap_mw", "Mean cap while medium.").optional(),
        integer("filtered_bids", "Bids that this zone made unavailable."),
        magnitude("filtered_mfrr_mwh", "Their mFRR volume, over a quarter-hour each."),
        magnitude("filtered_afrr_mwh", "Their aFRR volume, over a quarter-hour each."),
    ),
)
CRI_SUMMARY = Table(
    "cri_summary",
    "The CRI statistics of a month, and of its quarter and year up to that month's end.",
    key=("time", "period", "cri_zone", "direction"),
    columns=(
        moment("time", "Start of the month."),
        choice("period", "What is added up.", "month", "quarter", "year"),
        *CRI_STATISTICS.columns[1:],
    ),
)
PROPOSED_ZONES = Table(
    "proposed_zones",
    "Electrical zones made of buses that act alike on the congested branches.",
    key=("bus",),
    timing=Timing.STANDING,
    columns=(
        text("bus", "The bus."),
        text("cri_zone", "Its zone in force.").or_empty(),
        text("proposed_zone", "Its proposed zone, named after the zone in force most like it."),
        flag("moved", "Whether the two differ."),
    ),
)
ZONE_COMPARISON = Table(
    "zone_comparison",
    "How alike the buses of each zone act, in force and as proposed.",
    key=("zoning", "cri_zone"),
    timing=Timing.STANDING,
    columns=(
        choice("zoning", "Which set of zones.", "in_force", "proposed"),
        CRI_ZONE,
        integer("buses", "Buses in the zone."),
        integer("shared_buses", "Those that are also in its namesake of the other zoning."),
        magnitude("spread_pct", "Root mean square gap between a bus's sensitivity and the zone's."),
        magnitude("largest_gap_pct", "The largest such gap, on any congested branch."),
    ),
)
CONGESTED_BRANCHES = Table(
    "congested_branches",
    "The branches and outages on which zone identification rests.",
    key=("branch", "outage"),
    timing=Timing.STANDING,
    columns=(
        BRANCH,
        OUTAGE,
        magnitude("hours", "How long this was the branch's worst case, and congested."),
        magnitude("peak_loading_pct", "Its highest loading.").or_empty(),
    ),
)
