"""The Congestion Risk Indicator and the filtering of bids."""

from gridclock.calendar import HOUR
from gridclock.tables.spec import (
    DIRECTION,
    END,
    START,
    TIME,
    Table,
    Timing,
    choice,
    flag,
    moment,
    number,
    text,
)

CRI_ZONE = text("cri_zone", "Electrical zone.")

CRI = Table(
    "cri",
    "The Congestion Risk Indicator. A row holds until its zone's next row or the end of its hour.",
    key=("time", "cri_zone", "direction"),
    step=HOUR,
    columns=(
        TIME,
        CRI_ZONE,
        DIRECTION,
        choice("level", "Risk of congestion.", "low", "medium", "high"),
        number("cap_mw", "What the zone may move; empty when low. The sign is ignored.").optional(),
        text("branch", "The branch that sets the cap.").optional(),
        text("outage", "The outage under which it does; empty for the intact grid.").optional(),
        moment("issued_at", "When this level was determined.").optional(),
    ),
)
OVERLOADS = Table(
    "overloads",
    "Overloads that aFRR activation causes.",
    key=("start", "cri_zone", "direction"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        CRI_ZONE,
        DIRECTION,
        flag("urgent", "Whether it must be solved within the quarter-hour."),
    ),
)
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
    ),
)
AFRR_SUSPENSIONS = Table(
    "afrr_suspensions",
    "Spells in which an urgent overload holds a provider's aFRR request at 0.",
    key=("start", "provider"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        text("provider", "The provider."),
        text("reason", "The ex-post justification.").optional(),
    ),
)
