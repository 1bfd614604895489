"""Each branch's largest flow under N-1. Importing this module loads Numba."""

import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints
from gridclock.solvers.compiling import compiled
from gridclock.solvers.grid.cases import INTACT


class WorstFlows:
    """The worst flow and its outage so far, by branch and period, as outages are added."""

    def __init__(self, intact: Floats) -> None:
        self._intact = intact
        self.flow = intact.copy()
        self.outage = np.full(intact.shape, INTACT)

    def add(self, outages: Ints, lodf: Floats) -> None:
        peaks = abs(self._intact[outages]).max(axis=1)
        _compiled(self._intact, outages, peaks, lodf, self.flow, self.outage)


def _keep_worst(
    intact: Floats, outages: Ints, peaks: Floats, lodf: Floats, worst: Floats, worst_outage: Ints
) -> None:
    """`lead` is the least by which the worst flow exceeds the intact one, over all periods.

    An outage that cannot move that much onto the branch is passed over.
    """
    for branch in range(intact.shape[0]):
        lead = 0.0
        for column in range(len(outages)):
            factor, outage = lodf[branch, column], outages[column]
            if abs(factor) * peaks[column] <= lead:
                continue
            lead = np.inf
            for period in range(intact.shape[1]):
                flow = intact[branch, period] + factor * intact[outage, period]
                if abs(flow) > abs(worst[branch, period]) + NOISE_MW:
                    worst[branch, period] = flow
                    worst_outage[branch, period] = outage
                lead = min(lead, abs(worst[branch, period]) - abs(intact[branch, period]))


_compiled = compiled(_keep_worst)
