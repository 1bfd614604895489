"""The largest shift that no branch refuses. Importing this module loads Numba."""

import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints
from gridclock.solvers.compiling import compiled
from gridclock.solvers.grid.cases import INTACT
from gridclock.solvers.grid.states import States

SENSITIVITY_NOISE = 1e-9


class Caps:
    """The cap so far and the case that sets it, by shift and period, as outages are added.

    A cap is negative where a branch is already over its limit, and infinite where none reacts.
    """

    def __init__(self, states: States, shifts: Floats, min_sensitivity: float) -> None:
        """`shifts` holds, by bus and shift, injections that move 1 MW."""
        self._flows = states.flows
        self._limits = np.where(states.network.monitored, states.network.limit_mw, np.inf)
        self._sensitivities = states.network.flow_changes(shifts)
        self._threshold = min_sensitivity - SENSITIVITY_NOISE
        self._peaks = abs(self._flows).max(axis=1)
        self._reactions = abs(self._sensitivities).max(axis=1)
        shape = (shifts.shape[1], len(states.periods))
        self.mw = np.full(shape, np.inf)
        self.sensitivity = np.full(shape, np.nan)
        self.branch = np.full(shape, INTACT)
        self.outage = np.full(shape, INTACT)

    def add(self, outages: Ints, lodf: Floats) -> None:
        grid = (self._limits, self._flows, self._peaks, self._sensitivities, self._reactions)
        caps = (self.mw, self.sensitivity, self.branch, self.outage)
        _compiled(grid, outages, lodf, self._threshold, caps, self.mw.max(axis=1))


def _tighten(
    grid: tuple[Floats, Floats, Floats, Floats, Floats],
    outages: Ints,
    lodf: Floats,
    threshold: float,
    caps: tuple[Floats, Floats, Ints, Ints],
    loosest: Floats,
) -> None:
    """Lower each cap to (limit - flow) / sensitivity, in the sense in which the case is pushed.

    Both screens are bounds that include the lost branch's own flow, so they change no result:
    one drops a case that no shift moves enough, the other one that has room in every period.
    """
    limits, flows, peaks, sensitivities, reactions = grid
    cap_mw, cap_sensitivity, cap_branch, cap_outage = caps
    for branch in range(len(limits)):
        for column in range(len(outages) if limits[branch] < np.inf else 0):
            factor, outage = lodf[branch, column], outages[column]
            if reactions[branch] + abs(factor) * reactions[outage] < threshold:
                continue
            least_margin = limits[branch] - peaks[branch] - abs(factor) * peaks[outage]
            for shift in range(len(loosest)):
                push = sensitivities[branch, shift] + factor * sensitivities[outage, shift]
                if abs(push) < threshold or least_margin >= loosest[shift] * abs(push):
                    continue
                for period in range(flows.shape[1]):
                    flow = flows[branch, period] + factor * flows[outage, period]
                    room = (limits[branch] - (flow if push > 0 else -flow)) / abs(push)
                    if room < cap_mw[shift, period] - NOISE_MW:
                        cap_mw[shift, period], cap_sensitivity[shift, period] = room, abs(push)
                        cap_branch[shift, period], cap_outage[shift, period] = branch, outage


_compiled = compiled(_tighten)
