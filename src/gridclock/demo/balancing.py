"""Made-up LFC areas and their aFRR demand."""

from datetime import date, time
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from gridclock.core.calendar import CYCLE, MINUTE, at, day_period
from gridclock.demo.delivery import dice, long_form
from gridclock.tables.frames import Frames

DEMAND_SPREAD_MW = 60
MEMORY = 0.995
"""How much of one cycle's demand is left in the next."""
TRIP_TIME, TRIP_MW = time(18, 20), 300
RESERVED_MW = 40


def areas(buses: pd.DataFrame, home: str) -> pd.DataFrame:
    """An area for each bidding zone. Of four or more, the last only nets imbalances."""
    names = [home, *sorted(set(buses["zone"]) - {home})]
    outsider = names[-1] if len(names) >= 4 else None
    is_member = [name != outsider for name in names]
    return pd.DataFrame({"area": names, "picasso": is_member, "mari": is_member, "igcc": True})


def reserved_capacity(grid: Frames, home: str) -> pd.DataFrame:
    """Some room for balancing, both ways, on each AC border of the home area."""
    zone_of, branches = grid["buses"].set_index("bus")["zone"], grid["branches"]
    pairs = set(
        zip(branches["from_bus"].map(zone_of), branches["to_bus"].map(zone_of), strict=True)
    )
    borders = {way for a, b in pairs if a != b and home in (a, b) for way in ((a, b), (b, a))}
    return pd.DataFrame(sorted(borders), columns=["from_zone", "to_zone"]).assign(mw=RESERVED_MW)


def demand(names: list[str], day: date, zone: ZoneInfo) -> pd.DataFrame:
    """Slow noise in every area, and a unit that trips in the first one."""
    cycles = pd.DatetimeIndex(day_period(day, zone).starts(CYCLE))
    kicks = dice("demand", day).normal(0, DEMAND_SPREAD_MW, (len(cycles), len(names)))
    mw = lfilter([np.sqrt(1 - MEMORY**2)], [1, -MEMORY], kicks, axis=0)
    minutes = np.asarray((cycles - at(day, TRIP_TIME, zone)) / MINUTE)
    mw[:, 0] += np.interp(minutes, [0, 8, 20], [TRIP_MW, TRIP_MW, 0], left=0)
    return long_form(cycles, "area", names, mw)


def disconnection(names: list[str], day: date, zone: ZoneInfo) -> pd.DataFrame:
    start = at(day, time(6, 5), zone)
    spell = {"start": start, "end": start + 12 * MINUTE, "reason": "Made-up loss of the data link."}
    return pd.DataFrame([spell | {"area": area} for area in names[1:2]])
