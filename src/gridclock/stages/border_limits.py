"""After the market and at T-45: what is left on the borders for balancing."""

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.coupling import border_suites, equipment_suites
from gridclock.stages.shared.grid import INJECTION_READS, REMEDY_READS, remedied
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


def calculate(context: Context, also_at: pd.Series | None = None) -> Frames:
    from gridclock.solvers.border_limits.areas import Areas
    from gridclock.solvers.border_limits.limits import border_limits
    from gridclock.solvers.dispatch.state import State

    breaks = [_ends(context)] if also_at is None else [_ends(context), also_at]
    case = case_of(remedied(context), ["schedules", "loads"], (*SCHEDULE_SERIES, *LATEST), breaks)
    if case is None:
        return {}
    areas = Areas.of(context["areas"], case.zones)
    if areas.outside and len(case.zones) > 1:
        context.warn(
            f"No border limits are computed for {', '.join(areas.outside)}. Give each area a "
            f"`bidding_zone` of the grid ({', '.join(case.zones)}), or supply its borders."
        )
    return border_limits(State.scheduled(case), areas)


def _ends(context: Context) -> pd.Series:
    """A row of mFRR lasts a quarter-hour, so its end starts a period too.

    `compute` stops with its input: such a row beside the last schedules ends the last period.
    """
    times = context["mfrr_exchanges"]["time"]
    if not context.starts:
        times = times[times != context["schedules"]["time"].max()]
    return times + QUARTER_HOUR


STAGE = Stage(
    name="border_limits",
    summary="Share the margin that the schedules leave among the borders, for balancing.",
    subject=("schedules",),
    reads=(
        *SYSTEM_READS,
        *INJECTION_READS,
        *BORDER_READS,
        *map(Read, ("fb_domain", "zone_exchanges", "areas")),
        Read("mfrr_exchanges", supplied_only=True),
        *REMEDY_READS,
    ),
    writes=("borders", "mfrr_borders", "border_margins"),
    calculate=calculate,
    settings=("coupling",),
    input_suites=equipment_suites,
    result_suites=border_suites,
    batch=100,
)
