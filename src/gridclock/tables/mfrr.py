"""The clearing of mFRR: scheduled auctions and direct activations."""

from dataclasses import replace

from gridclock.tables import replay
from gridclock.tables.spec import (
    DIRECTION,
    TIME,
    Table,
    choice,
    magnitude,
    moment,
    number,
    text,
)

ACTIVATION = choice(
    "activation", "In the quarter-hour's auction, or directly after it.", "scheduled", "direct"
)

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
    ),
)
