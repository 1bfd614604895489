"""The limits of MARI, and those that its exchanges leave for aFRR and netting, as tables."""

import numpy as np
import pandas as pd

from gridclock.solvers.border_limits.areas import Areas, Members, shares
from gridclock.solvers.border_limits.margins import Rooms, margins_by_period
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.frames import Tables, tidy
from gridclock.solvers.dispatch.state import State
from gridclock.tables.replay import COMPUTED

ALMOST_MW = 1e-3
"""The shares approach their limit from below, so this much short of a whole MW counts as one."""
BORDER = ["time", "from_area", "to_area"]


def border_limits(state: State, areas: Areas) -> Tables:
    case = state.case
    periods = margins_by_period(state, areas.has_areas)
    exchanges = areas.between_zones(case.tables["mfrr_exchanges"], case.times)
    pairs = ((m.before_mfrr, m.after(mfrr)) for m, mfrr in zip(periods, exchanges, strict=True))
    before, after = map(list, zip(*pairs, strict=True))
    return {
        "mfrr_borders": _limits(case, before, areas.members("mari")),
        "borders": _limits(case, after, areas.members("picasso", "igcc")),
        "border_margins": _terms(case, before, after),
    }


def _limits(case: Case, by_period: list[Rooms], members: Members) -> pd.DataFrame:
    rows = [
        (time, *share)
        for time, rooms in zip(case.times, by_period, strict=True)
        for (a, b), room in rooms.items()
        for share in shares(np.floor(room.mw + ALMOST_MW), members[a], members[b])
    ]
    frame = pd.DataFrame(rows, columns=[*BORDER, "limit_mw"])
    return frame.replace(np.inf, np.nan).assign(submitted_by=COMPUTED)


def _terms(case: Case, before: list[Rooms], after: list[Rooms]) -> pd.DataFrame:
    """By pair of zones, such that the aFRR limit is margin + reserved - mFRR."""
    zones = case.zones.tolist()
    rows = [
        (time, zones[a], zones[b], *room._replace(limited_by=left.limited_by), left.mw)
        for time, rooms, rooms_left in zip(case.times, before, after, strict=True)
        for (a, b), room in rooms.items()
        for left in [rooms_left[a, b]]
    ]
    numbers = ["margin_mw", "reserved_mw", "left_mw"]
    frame = pd.DataFrame(rows, columns=[*BORDER, "basis", "limited_by", *numbers])
    margin, reserved, left = frame[numbers].astype(float).replace(np.inf, np.nan).to_numpy().T
    taken = np.nan_to_num(margin + reserved - left)
    return frame.assign(margin_mw=tidy(margin, 3), mfrr_mw=tidy(taken, 3))
