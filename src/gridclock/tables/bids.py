"""Balancing energy bids and the points that deliver them."""

from gridclock.tables.spec import (
    DEFECT,
    DIRECTION,
    TIME,
    Sum,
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
        text("provider", "Who is notified of the CRI there before a bid names it.").optional(),
    ),
)
PROVIDERS = Table(
    "providers",
    "Standing data of aFRR providers, by which their bids are converted and their requests ramped.",
    key=("provider", "area"),
    timing=Timing.STANDING,
    columns=(
        PROVIDER,
        text("area", "LFC area."),
        number("ramp_mw_min", "Fastest change of its request; empty: no limit.", 0.001)
        .optional()
        .or_unlimited(),
        magnitude("max_up_mw", "Prequalified upward volume; empty: no limit.")
        .optional()
        .or_unlimited(),
        magnitude("max_down_mw", "Prequalified downward volume; empty: no limit.")
        .optional()
        .or_unlimited(),
    ),
)
BIDS = Table(
    "bids",
    "aFRR and mFRR energy bids. A bad bid is rejected alone.",
    key=("time", "bid", "received_at"),
    versioned_by="received_at",
    columns=(
        TIME,
        text("bid", "Identifier."),
        choice("product", "Balancing product.", "afrr", "mfrr"),
        text("provider", "Balancing service provider; empty in an anonymous list.").or_empty(),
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
            "received_at", "When it arrived. Where given, it decides gate times and versions."
        ).optional(),
        text("document", "The ENTSO-E document that carried it.").optional(),
        integer("revision", "That document's revision.").optional(),
        DEFECT,
    ),
)
FORWARDED_BIDS = Table(
    "forwarded_bids",
    "mFRR bids that the flexibility market passes on to MARI.",
    key=("time", "bid"),
    columns=BIDS.columns,
)
MFRR_ACTIVATIONS = Table(
    "mfrr_activations",
    "mFRR instructions. Add up those that would share a key, or name their `bid`.",
    key=("time", "provider", "cri_zone", "direction", "activation", "bid"),
    supplied_by=("activation",),
    sums=Sum("mw", unless="bid", noun="instruction"),
    columns=(
        TIME,
        PROVIDER,
        text("cri_zone", "Electrical zone.").or_empty(),
        DIRECTION,
        magnitude("mw", "Activated power."),
        choice("activation", "How it was activated.", "scheduled", "direct"),
        text("bid", "The activated bid.").optional(),
        text("point", "The delivery point; it gives the zone where that is empty.").optional(),
        text("area", "LFC area; empty: that of the bid, or of the provider.").optional(),
        moment(
            "starts_at",
            "When a direct one steps to full power; empty: at `time`. It lasts to the end of the "
            "quarter-hour after `time`.",
        ).optional(),
    ),
)
AFRR_MERIT_ORDER = Table(
    "afrr_merit_order",
    "The common and the local merit order lists: the aFRR bids that the replay could select.",
    key=("time", "direction", "rank"),
    supplied_by=(),
    columns=(
        TIME,
        DIRECTION,
        integer("rank", "Place in the quarter-hour's list of all areas, from 1."),
        text("bid", "The bid."),
        text("provider", "Balancing service provider.").or_empty(),
        text("area", "LFC area."),
        magnitude("volume_mw", "Volume after conversion."),
        number("price_eur_mwh", "Price after conversion."),
        magnitude(
            "cumulative_mw", "PICASSO's volume up to and with this bid; empty for other areas."
        ).or_empty(),
        integer("local_rank", "Place in its area's list, from 1."),
        magnitude("local_cumulative_mw", "The area's volume up to and with this bid."),
    ),
)
REJECTED_BIDS = Table(
    "rejected_bids",
    "The bids that the replay left out because reception refused them.",
    key=("time", "bid"),
    columns=(TIME, text("bid", "The bid."), text("reason", "Why, with the numbers.")),
)
