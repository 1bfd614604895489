"""After the market and at T-45: what is left on the borders for balancing."""

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.coupling import border_suites, equipment_suites
from gridclock.stages.shared.grid import INJECTION_READS
from gridclock.stages.shared.market import (
    BORDER_READS,
    BORDER_SERIES,
    SCHEDULE_SERIES,
    SYSTEM_READS,
    case_of,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables.frames import Frames

LATEST = (*BORDER_SERIES, "fb_domain", "zone_exchanges", "mfrr_exchanges")
MOVES = ("redispatch_moves", "redispatch_links", "redispatch_shifts")


def calculate(context: Context) -> Frames:
    """Rows of mFRR and of redispatch last a quarter-hour, so their end starts a period too."""
    from gridclock.solvers.border_limits.margins import border_limits
    from gridclock.solvers.dispatch.state import State

    ends = [context[name]["time"] + QUARTER_HOUR for name in ("mfrr_exchanges", *MOVES)]
    case = case_of(context, ["schedules", "loads"], (*SCHEDULE_SERIES, *LATEST, *MOVES), ends)
    return border_limits(State.scheduled(case).redispatched()) if case else {}


STAGE = Stage(
    name="border_limits",
    summary="Share the margin that the schedules leave among the borders, for balancing.",
    subject=("schedules",),
    reads=(
        *SYSTEM_READS,
        *INJECTION_READS,
        *BORDER_READS,
        *map(Read, ("fb_domain", "zone_exchanges", "mfrr_exchanges", "areas", *MOVES)),
    ),
    writes=("borders", "border_margins"),
    calculate=calculate,
    input_suites=equipment_suites,
    result_suites=border_suites,
    batch=100,
)
