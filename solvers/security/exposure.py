"""What the zonal filter lets through: N-1 overloads under the worst activation of all zones."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.solvers.arrays import Floats
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.grid import Network, bus_injections, capacity_by_bus
from gridclock.solvers.grid.cases import (
    VALUES_AT_ONCE,
    Cases,
    branch_names,
    overloaded_cases,
    worst_rows,
)
from gridclock.solvers.grid.injections import bus_sensitivities
from gridclock.solvers.grid.states import States, states
from gridclock.solvers.security.activation import Offers
from gridclock.solvers.ties import ascending
from gridclock.tables.frames import Frames

LEAST_MW = 0.01
"""An overload or a push that is smaller than this is not reported."""


def exposures(tables: Frames, bids: Mapping[datetime, Sequence[Bid]]) -> pd.DataFrame:
    """Each branch's worst case in each quarter-hour, where the bids cause or worsen an overload."""
    network = Network.from_frames(tables["buses"], tables["branches"])
    starts = pd.DatetimeIndex(list(bids))
    used = sorted({p.bus for some in bids.values() for bid in some for p in bid.points if p.bus})
    offers = [Offers(some, {bus: n for n, bus in enumerate(used)}) for some in bids.values()]
    injections = bus_injections(network, tables, starts, starts + QUARTER_HOUR)
    rows = [
        row | {"time": starts[state.periods[period]]}
        for state in states(network, tables, injections, starts, starts + QUARTER_HOUR)
        for period, row in _state_rows(state, _sensitivities(state, tables, used), offers)
    ]
    if not rows:
        return pd.DataFrame()
    worst = worst_rows(pd.DataFrame(rows), ["time", "branch"], ["overload_mw"])
    return worst.round({"overload_mw": 3})


def _sensitivities(state: States, tables: Frames, buses: list[str]) -> Floats:
    """By branch and bus: the flow of 1 MW that answers an imbalance spread over all units."""
    return bus_sensitivities(state.network, buses, capacity_by_bus(state.network, tables["units"]))


def _state_rows(
    state: States, sensitivities: Floats, offers: Sequence[Offers]
) -> Iterator[tuple[int, dict[str, object]]]:
    own = [offers[period] for period in state.periods]
    most = np.array([np.maximum(some.by_bus(1), some.by_bus(-1)) for some in own])
    for cases in overloaded_cases(state.network, state.flows, abs(sensitivities) @ most.T):
        for period in np.unique(cases.period):
            rows = np.flatnonzero(cases.period == period)
            parts = 1 + len(rows) * max(own[period].reach.shape) // VALUES_AT_ONCE
            for part in np.array_split(rows, parts):
                found = _worst_by_branch(state, cases[part], sensitivities, own[period])
                yield from ((period, row) for row in found)


def _worst_by_branch(
    state: States, cases: Cases, sensitivities: Floats, offers: Offers
) -> Iterator[dict[str, object]]:
    """Try each case in both senses, after a bound that lets every point give all that it can."""
    both = cases[np.tile(np.arange(len(cases)), 2)]
    sense = np.repeat([1.0, -1.0], len(cases))
    flow = sense * both.flows(state.flows)
    per_mw = sense[:, None] * both.sensitivities(sensitivities)
    limit = state.network.limit_mw[both.branch]
    bound = per_mw.clip(min=0) @ offers.by_bus(1) - per_mw.clip(max=0) @ offers.by_bus(-1)
    suspects = np.flatnonzero(flow + bound > limit)
    if not len(suspects):
        return
    pushes = offers.pushes(per_mw[suspects])
    chosen = offers.worst_choice(pushes)
    added = (pushes * chosen).sum(axis=1)
    overload = np.where(added >= LEAST_MW, (flow - limit)[suspects] + added, 0.0)
    ranked = ascending(-overload)[: np.count_nonzero(overload >= LEAST_MW)]
    worst = ranked[np.unique(both.branch[suspects[ranked]], return_index=True)[1]]
    names = (branch_names(state.network, x[suspects[worst]]) for x in (both.branch, both.outage))
    for row, case, branch, outage in zip(worst, suspects[worst], *names, strict=True):
        by_harm = ascending(-pushes[row])
        yield {
            "branch": branch,
            "outage": outage,
            "limit_mw": limit[case],
            "scheduled_flow_mw": round(sense[case] * flow[case], 3),
            "worst_flow_mw": round(sense[case] * (flow[case] + added[row]), 3),
            "overload_mw": overload[row],
            "up_mw": round(offers.volumes[chosen[row] & (offers.signs > 0)].sum(), 6),
            "down_mw": round(offers.volumes[chosen[row] & (offers.signs < 0)].sum(), 6),
            "bids": "|".join(offers.bids[n].name for n in by_harm[chosen[row, by_harm]]),
        }
