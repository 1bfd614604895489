"""The flexibility market for energy: needs, bids, clearing and the MARI check."""

from gridclock.tables.spec import (
    DEFECT,
    DIRECTION,
    TIME,
    Table,
    choice,
    flag,
    magnitude,
    number,
    text,
)

BID = text("bid", "The bid.")
PRODUCT = text("product", "An energy product.").optional("NRT-P-E")
PROVIDER = text("provider", "The provider, where it is known.").optional()
SYSTEM = text("system", "The system in which it lies.").optional()
FLOWS = (
    number("flow_mw", "Flow after clearing."),
    magnitude("overflow_mw", "How far that is beyond the limit."),
    number("base_flow_mw", "Flow before clearing.").optional(),
    magnitude("limit_mw", "Limit in each direction.").optional(),
)

FLEX_NEEDS = Table(
    "flex_needs",
    "The purchase offer: the system's imbalance, and the band in which clearing must leave it.",
    key=("time", "product"),
    columns=(
        TIME,
        number("imbalance_mw", "Imbalance before flexibility; an upward award raises it."),
        number("min_mw", "Lower end of the band; empty for none.").or_unlimited(),
        number("max_mw", "Upper end of the band; empty for none.").or_unlimited(),
        PRODUCT,
    ),
)
FLEX_BIDS = Table(
    "flex_bids",
    "Flexibility energy bids. A bad bid is rejected alone.",
    key=("time", "bid"),
    columns=(
        TIME,
        text("bid", "Identifier."),
        text("node", "Where it acts."),
        DIRECTION,
        number("volume_mw", "Volume on offer."),
        number("min_volume_mw", "0 if fully divisible; the volume if indivisible.").optional(0.0),
        number("price_eur_mw", "Paid to the provider for a quarter-hour, in either direction."),
        PRODUCT,
        text("provider", "The provider; by default that of its resource.").optional(),
        text("resource", "The pool or asset behind it; needed with a register.").optional(),
        text("capacity_bid", "The reservation whose obligation it meets.").optional(),
        DEFECT,
    ),
)
FLEX_RESULTS = Table(
    "flex_results",
    "The outcome of each clearing.",
    key=("time", "product"),
    columns=(
        TIME,
        number("cost_eur", "Sum of price times award."),
        number("imbalance_mw", "Imbalance after clearing."),
        choice(
            "status",
            "`overflow`: congestion remains. `out_of_band`: the bids cannot reach the band.",
            "no_congestion",
            "resolved",
            "overflow",
            "out_of_band",
        ),
        PRODUCT,
        magnitude("up_mw", "Upward awards.").optional(),
        magnitude("down_mw", "Downward awards.").optional(),
        magnitude("overflow_mw", "Left on critical lines and interfaces.").optional(),
        magnitude("gap_pct", "How far the result may be from the optimum, at most.").optional(),
        magnitude(
            "spared_redispatch_eur", "Cost of the redispatch that the awards replace."
        ).optional(),
    ),
)
FLEX_AWARDS = Table(
    "flex_awards",
    "Awards above 0.",
    key=("time", "bid"),
    columns=(
        TIME,
        BID,
        magnitude("mw", "Awarded volume."),
        PRODUCT,
        DIRECTION,
        number("price_eur_mw", "The bid's price."),
        text("node", "Where it acts."),
        SYSTEM,
        PROVIDER,
        text("resource", "The pool or asset behind it.").optional(),
        choice(
            "power", "Only active power changes the grid's flows.", "active", "reactive"
        ).optional(),
        text("bus", "The transmission bus at which it acts; `node` if empty.").optional(),
    ),
)
FLEX_ACTIVATIONS = Table(
    "flex_activations",
    "The registered assets behind each award, which are metered to verify it.",
    key=("time", "bid", "asset"),
    columns=(
        TIME,
        BID,
        text("asset", "The asset."),
        text("point", "Its meter."),
        choice("meter_reads", "What a positive reading means.", "consumption", "injection"),
        text("supplier", "Whose portfolio holds its energy, if not the provider's.").optional(),
        PROVIDER,
        SYSTEM,
    ),
)
FLEX_FLOWS = Table(
    "flex_flows",
    "Flows on the lines after each clearing.",
    key=("time", "product", "line"),
    columns=(
        TIME,
        text("line", "The line."),
        *FLOWS,
        flag("critical", "Whether the market had to respect its limit.").optional(True),
        SYSTEM,
        PRODUCT,
    ),
)
FLEX_INTERFACE_FLOWS = Table(
    "flex_interface_flows",
    "Flows out of the distribution systems after each clearing.",
    key=("time", "product", "system"),
    columns=(TIME, text("system", "The distribution system."), *FLOWS, PRODUCT),
)
FLEX_FORWARDED = Table(
    "flex_forwarded",
    "What is left of the bids that pass the MARI check.",
    key=("time", "bid"),
    columns=(
        TIME,
        BID,
        magnitude("volume_mw", "Whole MW passed on."),
        PROVIDER,
        SYSTEM,
        text("node", "Where it acts.").optional(),
        text("resource", "The pool or asset behind it.").optional(),
    ),
)
FLEX_BID_OUTCOMES = Table(
    "flex_bid_outcomes",
    "What became of every energy bid.",
    key=("time", "bid"),
    columns=(
        TIME,
        BID,
        choice(
            "status",
            "`awarded` in full, or else what became of the rest. `unused`: not a MARI product.",
            "rejected",
            "awarded",
            "forwarded",
            "held_back",
            "unused",
        ),
        magnitude("awarded_mw", "Awarded volume.").optional(0.0),
        magnitude("forwarded_mw", "Volume passed on to MARI.").optional(0.0),
        text("reason", "Why it was rejected or held back, with the numbers.").optional(),
        PROVIDER,
        SYSTEM,
    ),
)
