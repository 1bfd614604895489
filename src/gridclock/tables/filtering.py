"""The filtering of bids at T-10, and what gets through it."""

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

FILTER_CAUSES = ("cap", "direct_cap", "stopped", "group", "overload")
"""The causes for which the filter makes a bid unavailable."""

LEVEL = choice("level", "The zone's CRI level.", "low", "medium", "high").optional()
CAP = magnitude("cap_mw", "The zone's cap; empty when low.").optional()

BID_AVAILABILITY = Table(
    "bid_availability",
    "The status of every bid after reception and filtering.",
    key=("time", "bid"),
    columns=(
        TIME,
        text("bid", "The bid."),
        choice(
            "status",
            "What the platform is told.",
            "available",
            "conditionally_available",
            "conditionally_unavailable",
            "unavailable",
            "rejected",
        ),
        text("reason", "Why, with the numbers.").optional(),
        choice(
            "cause",
            "The reason in a word. The first five are those of a filtered bid.",
            *FILTER_CAUSES,
            "fits",
            "no_cap",
            "no_overload",
            "unchecked",
            "as_submitted",
            "rejected",
        ).optional(),
        text("product", "Balancing product.").optional(),
        text("provider", "Balancing service provider.").optional(),
        text("direction", "The bid's direction.").optional(),
        magnitude("volume_mw", "The bid's volume.").optional(),
        text("cri_zone", "The zone that refused it, or that had least room for it.").optional(),
        LEVEL,
        CAP,
        magnitude("effective_cap_mw", "The cap that it was held against.").optional(),
        magnitude("taken_mw", "What bids before it in merit order took of that cap.").optional(),
        magnitude("reference_mw", "What it needed of that cap.").optional(),
        text("blocked_by", "The bid whose failure took this one out.").optional(),
        text("unusable_backup_points", "Barred back-up points, joined by a bar.").optional(),
    ),
)
EFFECTIVE_CAPS = Table(
    "effective_caps",
    "The CRI as the filter knew it, and the room that it left for mFRR.",
    key=("time", "cri_zone", "direction"),
    columns=(
        TIME,
        text("cri_zone", "Electrical zone."),
        DIRECTION,
        LEVEL,
        CAP,
        text("branch", "The branch that set the cap.").optional(),
        text("outage", "The outage under which it did.").optional(),
        moment("issued_at", "When the level was determined.").optional(),
        magnitude("afrr_mw", "Reference volume of the available aFRR bids."),
        number("direct_mw", "Direct activations of the quarter-hour before, less opposite ones."),
        magnitude("effective_cap_mw", "Room for all mFRR bids; empty when unlimited.").optional(),
        magnitude("direct_cap_mw", "Room for `sa_da` bids; empty when unlimited.").optional(),
        magnitude("kept_mw", "Reference volume of the mFRR bids kept."),
        magnitude("kept_direct_mw", "The part of it that is `sa_da`."),
        flag("afrr_filtered", "Whether an overload keeps the zone's aFRR bids out.").optional(
            False
        ),
    ),
)
EXPOSURES = Table(
    "exposures",
    "Overloads that some activation of the available bids would still cause or worsen.",
    key=("time", "branch"),
    columns=(
        TIME,
        text("branch", "The overloaded branch."),
        text("outage", "The worst outage; empty for the intact grid.").optional(),
        magnitude("limit_mw", "The branch's limit."),
        number("scheduled_flow_mw", "Its flow under that outage with no bid activated."),
        number("worst_flow_mw", "Its flow under the worst activation."),
        magnitude("overload_mw", "How far that is over the limit."),
        magnitude("up_mw", "Upward volume in the worst activation."),
        magnitude("down_mw", "Downward volume in it."),
        text("bids", "Its bids, the most harmful first, joined by a vertical bar."),
    ),
)
