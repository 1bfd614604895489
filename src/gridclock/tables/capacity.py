"""Capacity calculation: what the market and the balancing platforms may exchange."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import TIME, Table, Timing, choice, flag, magnitude, number, text

FROM_ZONE = text("from_zone", "Exporting zone.", refers_to="buses.zone")
TO_ZONE = text("to_zone", "Importing zone.", refers_to="buses.zone")
SENSE = choice("sense", "Forward is from `from_bus` to `to_bus`.", "forward", "backward")

BASE_SCHEDULES = Table(
    "base_schedules",
    "The units' output in the base case of D-2.",
    key=("time", "unit"),
    step=HOUR,
    supplied_by=(),
    columns=(
        TIME,
        text("unit", "The unit.", refers_to="units.unit"),
        number("mw", "Injection."),
    ),
)
BASE_DC_SCHEDULES = Table(
    "base_dc_schedules",
    "Flow on the DC links in the base case. A link with no row carries nothing.",
    key=("time", "link"),
    step=HOUR,
    columns=(
        TIME,
        text("link", "The link.", refers_to="dc_links.link"),
        number("mw", "Flow from `from_bus` to `to_bus`."),
    ),
)
NTC = Table(
    "ntc",
    "Net transfer capacities, AC and DC together. No row means 0, or what DC links can carry.",
    key=("time", "from_zone", "to_zone"),
    timing=Timing.HELD,
    columns=(TIME.optional(), FROM_ZONE, TO_ZONE, magnitude("limit_mw", "Largest exchange.")),
)
ALLOCATED_EXCHANGES = Table(
    "allocated_exchanges",
    "Exchanges nominated before the day-ahead market, which trades on top of them.",
    key=("time", "from_zone", "to_zone"),
    timing=Timing.HELD,
    columns=(TIME.optional(), FROM_ZONE, TO_ZONE, magnitude("mw", "Nominated exchange.")),
)
RESERVED_CAPACITY = Table(
    "reserved_capacity",
    "Capacity withheld from the market and kept for balancing.",
    key=("time", "from_zone", "to_zone"),
    timing=Timing.HELD,
    columns=(TIME.optional(), FROM_ZONE, TO_ZONE, magnitude("mw", "Reserved capacity.")),
)
MFRR_EXCHANGES = Table(
    "mfrr_exchanges",
    "mFRR exchanged between areas, which leaves that much less for aFRR and netting.",
    key=("time", "from_area", "to_area"),
    supplied_by=(),
    columns=(
        TIME,
        text("from_area", "Exporting area."),
        text("to_area", "Importing area."),
        magnitude("mw", "Exchange."),
        number(
            "scheduled_mw",
            "The auction's part, beside those in `mfrr_direct_flows`. Empty: all of `mw`.",
        ).optional(),
    ),
)
CNEC_ADJUSTMENTS = Table(
    "cnec_adjustments",
    "Final adjustment values (FAV). All the rows that match a CNEC add up.",
    key=("time", "branch", "outage", "sense"),
    timing=Timing.HELD,
    columns=(
        TIME.optional(),
        text("branch", "The monitored branch.", refers_to="branches.branch"),
        text(
            "outage", "Only under this outage; empty for all its CNECs.", "branches.branch"
        ).optional(),
        choice("sense", "Only in this sense; empty for both.", *SENSE.choices).optional(),
        number("fav_mw", "Taken off the margin; a negative value adds to it."),
    ),
)
FB_DOMAIN = Table(
    "fb_domain",
    "The flow-based domain: zonal PTDF x net positions <= RAM.",
    key=("time", "cnec"),
    step=HOUR,
    supplied_by=(),
    family=number(
        "ptdf_",
        "Flow per MW of that zone's net position; `ptdf_dc_<link>` per MW on a DC link, "
        "`ptdf_pst_<branch>` per degree that a phase shifter turns.",
    ).optional(0.0),
    columns=(
        TIME,
        text("cnec", "Identifier of the row."),
        text("branch", "The monitored branch or DC link.").optional(),
        text("outage", "The branch that has tripped; empty for the intact grid.").optional(),
        SENSE.optional(),
        number("ram_mw", "Remaining available margin."),
        flag("presolved", "Whether the row bounds the domain.").optional(),
        number("limit_mw", "Thermal limit (Fmax).").optional(),
        number("frm_mw", "Reliability margin, with that for forecast errors.").optional(),
        number("base_flow_mw", "Flow in the base case (Fref).").optional(),
        number("f0_mw", "Flow with no exchange inside the region.").optional(),
        number("fuaf_mw", "The part of it that exchanges outside the region cause.").optional(),
        number("amr_mw", "Added to reach the minimum RAM.").optional(),
        number("ntc_margin_mw", "Added to include the NTC domain.").optional(),
        number("fav_mw", "Taken off as final adjustment.").optional(),
        number("reserved_mw", "Taken off for capacity reserved for balancing.").optional(),
        number("allocated_mw", "Taken off for exchanges already allocated.").optional(),
    ),
)
NET_POSITION_RANGES = Table(
    "net_position_ranges",
    "How far each zone can go within the domain.",
    key=("time", "zone"),
    step=HOUR,
    columns=(
        TIME,
        text("zone", "Bidding zone."),
        number("min_mw", "Lowest net position; empty when unbounded.").or_empty(),
        number("max_mw", "Highest net position; empty when unbounded.").or_empty(),
    ),
)
BORDER_MARGINS = Table(
    "border_margins",
    "How each computed limit in `borders` comes about.",
    key=("time", "from_area", "to_area"),
    columns=(
        TIME,
        text("from_area", "Exporting bidding zone. Its areas share the limit."),
        text("to_area", "Importing bidding zone."),
        choice("basis", "Whose margin is shared out.", "domain", "grid", "ntc"),
        text("limited_by", "The row that runs out of margin.").optional(),
        magnitude("margin_mw", "What the schedules leave; empty when unlimited.").or_empty(),
        magnitude("reserved_mw", "Added: capacity reserved for balancing."),
        number("mfrr_mw", "Taken off: what the mFRR exchanges, on any border, use of both."),
    ),
)
