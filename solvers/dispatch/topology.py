"""The sensitivities of one topology, worked out once for all its periods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.grid import Network
from gridclock.solvers.grid.cases import INTACT


@dataclass(frozen=True, eq=False)
class Contingencies:
    """The intact grid, then one state for each outage that is studied."""

    outages: Ints
    lodf: Floats
    """Branch by state."""

    def flows(self, intact: Floats) -> Floats:
        """Branch by state, from the flows in the intact grid."""
        lost = np.r_[0.0, intact[self.outages[1:]]]
        return np.asarray(intact[:, None] + self.lodf * lost)


@dataclass(frozen=True, eq=False)
class Topology:
    network: Network
    shifters: Ints

    def states(self, n_1: bool) -> Contingencies:
        if n_1:
            return self._n_1
        return Contingencies(np.array([INTACT]), np.zeros((len(self.network.branches), 1)))

    @cached_property
    def flow_per_degree(self) -> Floats:
        """Branch by phase shifter."""
        is_turned = np.arange(len(self.network.branches))[:, None] == self.shifters
        return self.network.turn_flows(np.radians(1.0) * is_turned)

    @cached_property
    def _n_1(self) -> Contingencies:
        outages, intact = self.network.outages, self.states(n_1=False)
        lodf = np.hstack([intact.lodf, self.network.lodf(outages)])
        return Contingencies(np.r_[INTACT, outages], np.ascontiguousarray(lodf))
