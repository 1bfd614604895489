"""From arrays to the rows of result tables."""

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.state import State

Tables = dict[str, pd.DataFrame]


def tidy(values: Floats, digits: int = 6) -> Floats:
    """Without the solver's noise, and without negative zeros."""
    return np.round(values, digits) + 0.0


def by_period(case: Case, key: str, names: pd.Index, **columns: Floats) -> pd.DataFrame:
    """A row for each period and name, from arrays by name and period."""
    places = {
        "time": case.times.repeat(len(names)),
        key: names.take(np.tile(np.arange(len(names)), len(case.times))),
    }
    return pd.DataFrame(places | {name: tidy(v.T.ravel()) for name, v in columns.items()})


def schedule_tables(state: State) -> Tables:
    case = state.case
    shifters, angles = case.network.branches[case.shifters], case.resting_angles + state.turns
    return {
        "schedules": by_period(case, "unit", case.units, mw=state.output),
        "dc_schedules": by_period(case, "link", case.links, mw=state.link_flows),
        "shift_schedules": by_period(case, "branch", shifters, shift_deg=angles),
    }


def skipped_outages(case: Case) -> pd.DataFrame:
    rows = [
        (case.times[t], branch)
        for t in case.periods
        for branch in case.network.branches[case.topology[t].network.splitting_outages]
    ]
    return pd.DataFrame(rows, columns=["time", "branch"])
