"""Which cases were congested over a period, and how each bus acts on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.grid import Network, bus_injections
from gridclock.solvers.grid.cases import INTACT, branch_names
from gridclock.solvers.grid.states import States, scheduled_starts, states
from gridclock.solvers.grid.worst import WorstFlows
from gridclock.solvers.ties import slack
from gridclock.tables.frames import Frames

CASE = ["branch", "outage"]


@dataclass(frozen=True)
class History:
    cases: pd.DataFrame
    """The rows of `congested_branches`."""
    sensitivities: Floats
    """By bus and case; where planned outages change the topology, the mean over its hours."""


def congestion_history(network: Network, tables: Frames, loading_pct: float) -> History | None:
    """A branch counts in each period under its worst outage. None if nothing was congested."""
    starts = scheduled_starts(tables)
    ends = np.minimum(starts.floor(HOUR) + HOUR, starts[1:].append(starts[-1:] + HOUR))
    hours = np.asarray((ends - starts) / HOUR, float)
    found = [
        part
        for state in states(network, tables, bus_injections(network, tables, starts), starts)
        for part in _congested(state, hours[state.periods], loading_pct)
    ]
    if not found:
        return None
    parts = pd.concat([cases for cases, _ in found], ignore_index=True)
    groups = parts.groupby(CASE, as_index=False)
    cases = groups.agg(hours=("hours", "sum"), peak_loading_pct=("loading_pct", "max"))
    weighted = np.vstack([rows for _, rows in found]) * parts[["hours"]].to_numpy()
    sums = pd.DataFrame(weighted).groupby(groups.ngroup()).sum().to_numpy()
    named = cases.assign(**{name: branch_names(network, cases[name].to_numpy()) for name in CASE})
    return History(named.round(3), (sums / cases[["hours"]].to_numpy()).T)


def _congested(
    state: States, hours: Floats, loading_pct: float
) -> Iterator[tuple[pd.DataFrame, Floats]]:
    network, worst = state.network, WorstFlows(state.flows)
    for outages, lodf in network.lodf_blocks():
        worst.add(outages, lodf)
    loading = 100 * abs(worst.flow) / network.limit_mw.clip(min=NOISE_MW)[:, None]
    branch, period = np.nonzero(loading >= loading_pct - slack(loading_pct))
    if len(branch):
        columns = {"branch": branch, "outage": worst.outage[branch, period], "hours": hours[period]}
        rows = pd.DataFrame(columns).assign(loading_pct=loading[branch, period])
        cases = rows.groupby(CASE, as_index=False).agg({"hours": "sum", "loading_pct": "max"})
        yield cases, _sensitivities(network, cases)


def _sensitivities(network: Network, cases: pd.DataFrame) -> Floats:
    branch, outage = cases["branch"].to_numpy(), cases["outage"].to_numpy()
    rows = network.ptdf(branch)
    if len(lost := np.flatnonzero(outage != INTACT)):
        outages, column = np.unique(outage[lost], return_inverse=True)
        factors = network.lodf(outages)[branch[lost], column]
        rows[lost] += factors[:, None] * network.ptdf(outages)[column]
    return rows
