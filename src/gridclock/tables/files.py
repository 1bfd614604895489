"""What public files and market documents hold beyond the inputs of the stages."""

from gridclock.core.calendar import HOUR
from gridclock.tables.spec import (
    DIRECTION,
    END,
    START,
    TIME,
    Table,
    Timing,
    choice,
    integer,
    magnitude,
    moment,
    number,
    text,
)

REPORTED_SERIES = (
    TIME,
    text("area", "The area, as the publisher names it; of an exchange, the exporting one."),
    choice(
        "kind",
        "What is measured.",
        *("activated", "imbalance", "contracted", "offered", "accepted", "unavailable"),
        *("exchanged", "imported", "exported", "control_error", "day_ahead", "intraday", "mid"),
    ),
    choice("product", "Balancing product.", "fcr", "afrr", "mfrr", "rr", "netting").optional(),
    DIRECTION.optional(),
    text("detail", "Further ENTSO-E codes of the series, joined by a vertical bar.").optional(),
)
QUALIFIERS = (
    choice(
        "activation",
        "mFRR: scheduled or direct. aFRR: selected centrally or locally. Empty: not told apart.",
        *("scheduled", "direct", "central", "local"),
    ).optional(),
    choice("status", "Empty unless a final value is to follow.", "intermediate").optional(),
    integer(
        "resolution_s",
        "The publisher's period, if stated; a month counts 30 days. Rows last 900 s at most.",
    ).optional(),
)
REPORTED_KEY = tuple(column.name for column in (*REPORTED_SERIES, *QUALIFIERS))

REPORTED_PRICES = Table(
    "reported_prices",
    "Prices as a platform or TSO published them, to compare with ours.",
    key=REPORTED_KEY,
    columns=(
        *REPORTED_SERIES,
        number("price_eur_mwh", "Price of energy; for contracted reserves, per MW as published."),
        *QUALIFIERS,
    ),
)
REPORTED_VOLUMES = Table(
    "reported_volumes",
    "Balancing volumes as a platform or TSO published them, to compare with ours.",
    key=(*REPORTED_KEY, "to_area"),
    columns=(
        *REPORTED_SERIES,
        number("mw", "Mean power over the period."),
        *QUALIFIERS,
        text("to_area", "Of an exchange, the importing area.").optional(),
    ),
)
REPORTED_MARGINS = Table(
    "reported_margins",
    "Rows of a published flow-based domain that has no PTDFs, or no time.",
    key=("time", "cnec"),
    timing=Timing.HELD,
    columns=(
        TIME.optional(),
        text("cnec", "Identifier of the row."),
        text("branch", "The monitored branch."),
        text("outage", "The contingency.").optional(),
        choice("sense", "Forward is the publisher's direct.", "forward", "backward").optional(),
        number("ram_mw", "Remaining available margin."),
        number("limit_mw", "Largest allowed flow (Fmax).").optional(),
        number("frm_mw", "Flow reliability margin.").optional(),
        number("f0_mw", "Flow with no exchange in the region.").optional(),
        number("fuaf_mw", "Flow that exchanges outside the region cause.").optional(),
        number("amr_mw", "Adjustment for minimum RAM.").optional(),
    ),
)
REPORTED_VERTICES = Table(
    "reported_vertices",
    "The corners of a published flow-based domain.",
    key=("time", "vertex", "zone"),
    step=HOUR,
    columns=(
        TIME,
        integer("vertex", "Number of the corner within its period."),
        text("zone", "Bidding zone."),
        number("net_position_mw", "Export less import at that corner."),
    ),
)
ACTIVATION_ORDERS = Table(
    "activation_orders",
    "Activation orders and the providers' answers, as the documents give them.",
    key=("start", "order", "bid", "status"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        text("order", "The order; its answer has the same identifier."),
        text("bid", "The bid."),
        choice("status", "Asked or answered.", "ordered", "activated", "unavailable", "cancelled"),
        text("provider", "Balancing service provider."),
        text("area", "LFC area.").optional(),
        text("point", "Delivery point.").optional(),
        DIRECTION,
        magnitude("mw", "Power."),
    ),
)
ACKNOWLEDGEMENTS = Table(
    "acknowledgements",
    "Acknowledgements that were received.",
    key=("time", "document", "bid"),
    columns=(
        moment("time", "When it was created."),
        text("document", "The document that it answers."),
        text("bid", "The rejected series; empty for the document as a whole.").optional(),
        text("sender", "Who sent it.").optional(),
        choice("outcome", "What it says.", "accepted", "partly_accepted", "rejected"),
        text("reason", "Its reason codes and their texts.").optional(),
    ),
)
AREA_ALIASES = Table(
    "area_aliases",
    "Which of our areas a publisher's name stands for. Several rows make a sum of areas.",
    key=("alias", "area"),
    timing=Timing.STANDING,
    columns=(text("alias", "The publisher's name or EIC code."), text("area", "Our LFC area.")),
)
