"""Balancing energy bids and the points that deliver them."""

from gridclock.tables.spec import (
    DEFECT,
    DIRECTION,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    magnitude,
    moment,
    number,
    text,
)

PROVIDER = text("provider", "Balancing service provider.")

POINTS = Table(
    "points",
    "Delivery points.",
    key=("point",),
    timing=Timing.STANDING,
    columns=(
        text("point", "Identifier."),
        text("cri_zone", "Electrical zone."),
        choice("kind", "A single unit, or a member of a providing group.", "su", "pg"),
        magnitude("max_mw", "The most that it can deliver."),
        text("bus", "Where it is connected.").optional(),
    ),
)
BIDS = Table(
    "bids",
    "aFRR and mFRR energy bids. A bad bid is rejected alone.",
    key=("time", "bid"),
    columns=(
        TIME,
        text("bid", "Identifier."),
        choice("product", "Balancing product.", "afrr", "mfrr"),
        PROVIDER,
        text("area", "LFC area."),
        DIRECTION,
        number("volume_mw", "Volume on offer."),
        number("price_eur_mwh", "Price."),
        number("min_volume_mw", "Least volume that can be activated.").optional(),
        choice(
            "activation", "mFRR: scheduled only, or scheduled and direct.", "sa", "sa_da"
        ).optional(),
        choice(
            "status",
            "As submitted.",
            "available",
            "conditionally_available",
            "conditionally_unavailable",
            "unavailable",
        ).optional("available"),
        text("points", "Delivery points, joined by a vertical bar.").optional(),
        text("backup_points", "Back-up points, joined by a vertical bar.").optional(),
        text("parent_child_group", "Bids linked as parent and children.").optional(),
        text("exclusive_group", "Bids of which one at most is activated.").optional(),
        text("inclusive_group", "Bids that are activated together or not at all.").optional(),
        text("technical_link", "Bids of successive quarter-hours on the same resource.").optional(),
        text(
            "conditional_links",
            "Conditions on earlier bids, as `bid:code`, joined by a vertical bar.",
        ).optional(),
        flag("contracted", "Whether a capacity contract obliges the bid.").optional(False),
        moment(
            "received_at", "When it arrived; gate times are checked where this is given."
        ).optional(),
        DEFECT,
    ),
)
FORWARDED_BIDS = Table(
    "forwarded_bids",
    "mFRR bids that the flexibility market passes on to MARI.",
    key=BIDS.key,
    columns=BIDS.columns,
)
MFRR_ACTIVATIONS = Table(
    "mfrr_activations",
    "mFRR instructions.",
    key=("time", "provider", "cri_zone", "direction", "activation"),
    columns=(
        TIME,
        PROVIDER,
        text("cri_zone", "Electrical zone.").or_empty(),
        DIRECTION,
        magnitude("mw", "Activated power."),
        choice("activation", "How it was activated.", "scheduled", "direct"),
    ),
)
