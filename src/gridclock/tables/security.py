"""The real-time security analysis: measurements, overloads and what providers are told."""

from gridclock.core.calendar import MINUTE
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
    moment,
    number,
    text,
)

ANALYSIS_STEP = 5 * MINUTE

MEASURED_AT = moment("time", "When the measurement was taken.")
CRI_ZONE = text("cri_zone", "Electrical zone.")
AFRR = number("afrr_mw", "The aFRR being delivered within `mw`; positive is up.").optional(0.0)
OUTAGE = text("outage", "The branch that trips; empty for the intact grid.").optional()

MEASUREMENTS = Table(
    "measurements",
    "Output of the units, every 5 minutes. A unit with no row is taken to be on schedule.",
    key=("time", "unit"),
    step=ANALYSIS_STEP,
    columns=(
        MEASURED_AT,
        text("unit", "The unit.", refers_to="units.unit"),
        number("mw", "Injection, with all balancing energy."),
        AFRR,
        number("mfrr_mw", "The mFRR being delivered within `mw`; positive is up.").optional(0.0),
    ),
)
LOAD_MEASUREMENTS = Table(
    "load_measurements",
    "Consumption, every 5 minutes. A bus with no row is taken to be on its forecast.",
    key=("time", "bus"),
    step=ANALYSIS_STEP,
    columns=(
        MEASURED_AT,
        text("bus", "The bus.", refers_to="buses.bus"),
        number("mw", "Consumption, with all balancing energy."),
        AFRR,
    ),
)
VIOLATIONS = Table(
    "violations",
    "Every branch that the measurements put over its limit under N-1, whatever the cause.",
    key=("time", "branch"),
    step=ANALYSIS_STEP,
    columns=(
        MEASURED_AT,
        text("branch", "The branch."),
        OUTAGE,
        magnitude("limit_mw", "Its limit."),
        number("flow_mw", "Its flow under its worst outage."),
        number("intact_flow_mw", "Its flow in the intact grid."),
    ),
)
OVERLOADS = Table(
    "overloads",
    "Overloads that aFRR activation causes. The analysis gives one row for each 5 minutes.",
    key=("start", "cri_zone", "direction"),
    timing=Timing.INTERVAL,
    columns=(
        START,
        END,
        CRI_ZONE,
        DIRECTION,
        flag("urgent", "Whether it must be solved within the quarter-hour."),
        text("branch", "The overloaded branch.").optional(),
        OUTAGE,
        magnitude("flow_mw", "Its flow under that outage.").optional(),
        magnitude("limit_mw", "Its limit.").optional(),
        magnitude("afrr_mw", "The aFRR that the zone was delivering in this direction.").optional(),
        magnitude("afrr_flow_mw", "The part of the flow that this causes.").optional(),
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
        text("cri_zone", "The zone of the overload.").optional(),
        choice("direction", "The direction of the overload.", "up", "down").optional(),
        text("bids", "The provider's aFRR bids there, joined by a vertical bar.").optional(),
    ),
)
RETURN_REQUESTS = Table(
    "return_requests",
    "Requests to return to schedule: at most one for a unit, quarter-hour and direction.",
    key=("time", "unit", "direction"),
    columns=(
        TIME,
        text("unit", "The unit."),
        DIRECTION,
        moment("requested_at", "The first measurement that showed the deviation."),
        CRI_ZONE,
        choice("level", "The zone's CRI level.", "medium", "high"),
        number("scheduled_mw", "The unit's schedule."),
        number("measured_mw", "Its measured output."),
        magnitude("deviation_mw", "The gap that balancing energy does not explain."),
        text("reason", "The request, with its numbers."),
    ),
)
