"""The 4-second clearing of aFRR and imbalance netting."""

from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import CYCLE
from gridclock.tables.spec import (
    DIRECTION,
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

AREA = text("area", "LFC area.", refers_to="areas.area")
FROM_AREA = text("from_area", "Exporting area.")
TO_AREA = text("to_area", "Importing area.")
LISTED_BORDER = tuple(replace(end, refers_to=AREA.refers_to) for end in (FROM_AREA, TO_AREA))

COMPUTED = "gridclock"
"""`submitted_by` of the border limits that a stage computed."""

AREAS = Table(
    "areas",
    "LFC areas and the platforms that they take part in.",
    key=("area",),
    timing=Timing.STANDING,
    columns=(
        text("area", "Identifier."),
        flag("picasso", "Member of PICASSO."),
        flag("igcc", "Member of imbalance netting."),
        flag("mari", "Member of MARI.").optional(True),
        text("region", "Optimisation region.").optional(),
        text("lfc_block", "LFC block. Its areas net among themselves first.").optional(),
        text(
            "bidding_zone", "Borders inside one are unlimited unless a row limits them."
        ).optional(),
    ),
)
BORDERS = Table(
    "borders",
    "Limits for balancing exchanges. A direction with no row has limit 0.",
    key=("time", "from_area", "to_area", "submitted_by"),
    timing=Timing.HELD,
    supplied_by=("from_area", "to_area"),
    columns=(
        TIME.optional(),
        FROM_AREA,
        TO_AREA,
        magnitude("limit_mw", "Largest exchange; empty when unlimited.").or_unlimited(),
        text("submitted_by", "Who set the limit. The least of all applies.").optional(),
    ),
)
TECHNICAL_LIMITS = Table(
    "technical_limits",
    "The most that a border can carry, whatever is submitted.",
    key=("from_area", "to_area"),
    timing=Timing.STANDING,
    columns=(*LISTED_BORDER, magnitude("limit_mw", "Cap on the submitted limits.")),
)
PROFILES = Table(
    "profiles",
    "Limits on sets of borders: one row per border, the limit repeated.",
    key=("time", "profile", "from_area", "to_area"),
    timing=Timing.HELD,
    columns=(
        TIME.optional(),
        text("profile", "Identifier."),
        choice(
            "kind", "Net subtracts the flows the other way; directed does not.", "net", "directed"
        ),
        *LISTED_BORDER,
        magnitude("limit_mw", "Limit on the sum; empty lifts it.").or_unlimited(),
        choice(
            "applies_to",
            "The process that it limits; `both` stands for all of them.",
            *("afrr", "netting", "mfrr", "both"),
        ).optional("both"),
    ),
)
DEMAND = Table(
    "demand",
    "aFRR demand in each cycle.",
    key=("time", "area"),
    step=CYCLE,
    has_fixed_step=True,
    columns=(
        TIME,
        AREA,
        number("mw", "Positive when the area is short; empty when missing.").or_empty(),
    ),
)
CONTROLLER_OUTPUTS = Table(
    "controller_outputs",
    "The output of each area's load-frequency controller, for the price rule of August 2024.",
    key=("time", "area"),
    step=CYCLE,
    columns=(TIME, AREA, number("mw", "aFRR asked of its providers; positive upward.").or_empty()),
)
ELASTIC_DEMAND = Table(
    "elastic_demand",
    "A price on the part of an area's demand that exceeds a threshold.",
    key=("time", "area", "direction"),
    timing=Timing.HELD,
    columns=(
        TIME.optional(),
        AREA,
        DIRECTION,
        magnitude("threshold_mw", "Demand up to this size is served at any price."),
        number(
            "price_eur_mwh", "The rest takes no bid that comes after this price; empty lifts it."
        ).or_unlimited(),
    ),
)
AFRR_CYCLES = Table(
    "afrr_cycles",
    "The result of each cycle for each area.",
    key=("time", "area"),
    step=CYCLE,
    columns=(
        TIME,
        text("area", "LFC area."),
        number("demand_mw", "aFRR demand; empty when missing.").or_empty(),
        number("afrr_correction_mw", "Net aFRR export."),
        number("netting_correction_mw", "Net export by imbalance netting."),
        number(
            "residual_mw", "Demand plus both corrections: what the area's own bids are asked for."
        ),
        number("unsatisfied_mw", "The part of the residual that they cannot give."),
        number("price_eur_mwh", "Cross-border marginal price; empty outside PICASSO.").or_empty(),
        flag("connected", "Whether the area took part in the cycle.").optional(True),
        text("price_area", "First, by name, of the uncongested areas with this price.").optional(),
        choice(
            "price_set_by",
            "A selected bid, elastic demand, or the first bids on offer when none is selected.",
            "bid",
            "elastic_demand",
            "offers",
        ).optional(),
        text("marginal_bid", "The selected bid that sets the price.").optional(),
    ),
)
AFRR_EXCHANGES = Table(
    "afrr_exchanges",
    "Flows between areas in each cycle. A border with no row carries nothing.",
    key=("time", "from_area", "to_area", "process"),
    step=CYCLE,
    supplied_by=(),
    columns=(
        TIME,
        FROM_AREA,
        TO_AREA,
        choice("process", "What caused the flow.", "afrr", "netting"),
        number("mw", "Flow."),
    ),
)
AFRR_LIMITS = Table(
    "afrr_limits",
    "The border limits in force: a row at each quarter-hour and at each change within one.",
    key=("time", "from_area", "to_area"),
    columns=(
        TIME,
        FROM_AREA,
        TO_AREA,
        magnitude("limit_mw", "Largest exchange; empty when unlimited.").or_unlimited(),
        choice(
            "basis",
            "The least submitted limit, the technical limit, or a border inside a bidding zone.",
            "submitted",
            "technical",
            "bidding_zone",
        ),
        text("set_by", "Who submitted the least limit.").optional(),
    ),
)
DISCONNECTIONS = Table(
    "disconnections",
    "Spells in which an area is off the platforms and uses its own bids.",
    key=("start", "area"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        replace(
            AREA, meaning="LFC area; empty when the whole platform is in fall-back."
        ).or_empty(),
        text("reason", "Why.").optional(),
    ),
)


def bidding_zones(areas: pd.DataFrame) -> pd.Series:
    """An area lies in its `bidding_zone`, or else in the zone of its own name."""
    return areas["bidding_zone"].fillna(areas["area"])
