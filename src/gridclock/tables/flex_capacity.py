"""Tenders for flexible capacity. A tender is known by its product, start and end."""

from gridclock.tables.spec import (
    DEFECT,
    DIRECTION,
    END,
    START,
    TIME,
    Table,
    Timing,
    choice,
    magnitude,
    number,
    text,
)

PRODUCT = text("product", "A capacity product.")
CAPACITY_BID = text("capacity_bid", "The capacity bid.")
PRICE = number("price_eur_mw", "Paid to the provider for each quarter-hour.")
PROVIDER = text("provider", "The provider, where it is known.").optional()
SYSTEM = text("system", "The system in which it lies.").optional()

FLEX_TENDERS = Table(
    "flex_tenders",
    "Calls for capacity that is held from start to end.",
    key=("start", "end", "product"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        PRODUCT,
        magnitude("up_mw", "Least upward capacity to hold, anywhere.").optional(0.0),
        magnitude("down_mw", "Least downward capacity to hold, anywhere.").optional(0.0),
    ),
)
FLEX_TENDER_FLOWS = Table(
    "flex_tender_flows",
    "The situations that a tender's capacity must be able to relieve, each on its own.",
    key=("start", "end", "product", "situation", "element"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        PRODUCT,
        text("situation", "Names a period or planning case, such as `evening peak`."),
        text("element", "A line, or a distribution system for its interface."),
        number("flow_mw", "Expected flow. Elements with no row have their reference flow."),
    ),
)
FLEX_CAPACITY_BIDS = Table(
    "flex_capacity_bids",
    "Bids in a tender, each for the whole of it. A bad bid is rejected alone.",
    key=("start", "capacity_bid"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        PRODUCT,
        text("capacity_bid", "Identifier."),
        text("node", "Where it acts."),
        DIRECTION,
        number("volume_mw", "Volume on offer."),
        number("min_volume_mw", "0 if fully divisible; the volume if indivisible.").optional(0.0),
        PRICE,
        text("provider", "The provider; by default that of its resource.").optional(),
        text("resource", "The pool or asset behind it; needed with a register.").optional(),
        DEFECT,
    ),
)
FLEX_TENDER_RESULTS = Table(
    "flex_tender_results",
    "The outcome of each tender, from the first moment of it that the run covers.",
    key=("time", "start", "end", "product"),
    columns=(
        TIME,
        START,
        END,
        PRODUCT,
        number("cost_eur", "Cost over the whole tender."),
        choice("status", "`short`: too little capacity.", "covered", "overflow", "short"),
        magnitude("up_mw", "Upward capacity reserved."),
        magnitude("down_mw", "Downward capacity reserved."),
        magnitude("overflow_mw", "Left on critical elements, summed over the situations."),
        magnitude("gap_pct", "How far the result may be from the optimum, at most."),
    ),
)
FLEX_CAPACITY_OUTCOMES = Table(
    "flex_capacity_outcomes",
    "What became of every capacity bid, from the first moment of it that the run covers.",
    key=("time", "capacity_bid"),
    columns=(
        TIME,
        CAPACITY_BID,
        choice("status", "Outcome.", "rejected", "reserved", "unused"),
        magnitude("mw", "Reserved capacity.").optional(0.0),
        text("reason", "Why it was rejected.").optional(),
        PROVIDER,
        SYSTEM,
    ),
)
FLEX_RESERVATIONS = Table(
    "flex_reservations",
    "Reserved capacity in each quarter-hour.",
    key=("time", "capacity_bid"),
    columns=(
        TIME,
        CAPACITY_BID,
        PRODUCT,
        text("node", "Where it acts."),
        DIRECTION,
        magnitude("mw", "Reserved capacity."),
        PRICE,
        PROVIDER,
        SYSTEM,
    ),
)
FLEX_OBLIGATIONS = Table(
    "flex_obligations",
    "Each reservation beside the energy bids that it obliges.",
    key=("time", "capacity_bid"),
    columns=(
        TIME,
        CAPACITY_BID,
        magnitude("reserved_mw", "Reserved capacity."),
        magnitude("offered_mw", "How much of it valid energy bids offered."),
        PRICE,
        PROVIDER,
        SYSTEM,
    ),
)
