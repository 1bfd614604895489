"""The clearing of mFRR: scheduled auctions and direct activations."""

from dataclasses import replace

from gridclock.tables import replay
from gridclock.tables.spec import (
    DIRECTION,
    TIME,
    Table,
    choice,
    flag,
    magnitude,
    moment,
    number,
    text,
)

ACTIVATION = choice(
    "activation", "In the quarter-hour's auction, or directly after it.", "scheduled", "direct"
)
STARTS_AT = moment("starts_at", "When a direct activation steps to full power.")

MFRR_BORDERS = replace(
    replay.BORDERS,
    name="mfrr_borders",
    meaning="Limits for mFRR exchanges. A direction with no row has limit 0.",
)
MFRR_DEMAND = Table(
    "mfrr_demand",
    "What the TSOs ask of MARI. Upward demand is that of an area which is short.",
    key=("time", "demand", "area"),
    columns=(
        TIME,
        text("demand", "Identifier."),
        text("area", "LFC area.", refers_to="areas.area"),
        DIRECTION,
        magnitude("mw", "Power asked for."),
        number(
            "price_eur_mwh", "The most that it pays (down: the least it takes); empty: inelastic."
        )
        .optional()
        .or_unlimited(),
        ACTIVATION.optional("scheduled"),
        moment("requested_at", "When a direct activation was asked for.").optional(),
    ),
)
MFRR_AWARDS = Table(
    "mfrr_awards",
    "The mFRR bids that were taken. A direct award is listed only in its bid's quarter-hour.",
    key=("time", "bid", "activation"),
    supplied_by=(),
    columns=(
        TIME,
        text("bid", "The bid."),
        ACTIVATION,
        magnitude("mw", "Power taken."),
        text("provider", "Balancing service provider.").optional(),
        text("area", "LFC area.").optional(),
        DIRECTION.optional(),
        number("bid_price_eur_mwh", "The bid's own price.").optional(),
        number("price_eur_mwh", "Its area's scheduled or direct price.").optional(),
        text("demand", "The demand that a direct award serves.").optional(),
        STARTS_AT.optional(),
    ),
)
MFRR_RESULTS = Table(
    "mfrr_results",
    "Each area's result in the scheduled auction, and in the direct activations after it.",
    key=("time", "area"),
    columns=(
        TIME,
        text("area", "LFC area."),
        number("satisfied_mw", "Scheduled demand that was satisfied; upward is positive."),
        number("price_eur_mwh", "Scheduled price; empty when no bid bounds it.").or_empty(),
        magnitude("satisfied_up_mw", "The upward part of `satisfied_mw`.").optional(),
        magnitude("satisfied_down_mw", "The downward part.").optional(),
        magnitude("direct_up_mw", "Direct upward demand that was satisfied.").optional(0.0),
        magnitude("direct_down_mw", "Direct downward demand that was satisfied.").optional(0.0),
        number("direct_up_price_eur_mwh", "Price of upward direct activations.").optional(),
        number("direct_down_price_eur_mwh", "Price of downward direct activations.").optional(),
        magnitude("unsatisfied_mw", "Inelastic demand of any kind that was not met.").optional(),
        number("export_mw", "Net export in the scheduled auction.").optional(),
        text(
            "price_area", "First, by name, of the areas joined to it by room both ways."
        ).optional(),
        number("lower_eur_mwh", "The least price that its price area's bids leave.").optional(),
        number("upper_eur_mwh", "The greatest such price.").optional(),
        flag("connected", "Whether the area was on the platform.").optional(True),
        magnitude(
            "gap_mw",
            "After a time limit: the most further demand that the optimum could satisfy, in all "
            "areas together. Empty for a proven optimum.",
        ).optional(),
        magnitude("gap_eur", "Likewise for surplus, where `gap_mw` is 0.").optional(),
    ),
)
MFRR_BIDS = Table(
    "mfrr_bids",
    "What became of each mFRR bid in a quarter-hour that was cleared.",
    key=("time", "bid"),
    supplied_by=(),
    columns=(
        TIME,
        text("bid", "The bid."),
        choice(
            "outcome",
            "Activated (two ways); not in the money; left although in the money; kept out by a "
            "link, its group, the filter, a cap that direct activations have used, its provider, "
            "its area, or a fault.",
            *("scheduled", "direct", "not_needed", "passed_over", "linked", "group"),
            *("filtered", "capped", "unavailable", "not_member", "rejected"),
        ),
        magnitude("mw", "Power taken."),
        text("reason", "Why, where the price does not tell.").optional(),
        text("provider", "Balancing service provider.").optional(),
        text("area", "LFC area.").optional(),
        text("direction", "The bid's direction.").optional(),
        number("volume_mw", "The bid's volume.").optional(),
        number("min_volume_mw", "The bid's minimum.").optional(),
        number("price_eur_mwh", "The bid's price.").optional(),
    ),
)
MFRR_DIRECT_FLOWS = Table(
    "mfrr_direct_flows",
    "The flows of each direct activation. They last to the end of the quarter-hour after `time`.",
    key=("time", "demand", "area", "from_area", "to_area"),
    supplied_by=(),
    columns=(
        TIME,
        text("demand", "The demand that it serves."),
        text("area", "That demand's area."),
        DIRECTION,
        replay.FROM_AREA,
        replay.TO_AREA,
        magnitude("mw", "Flow."),
        STARTS_AT,
    ),
)
