"""The sensitivities of one topology, worked out once for all its periods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridclock.solvers.grid import Floats, Ints, Network

INTACT = -1
"""Stands for the outage in the state where nothing has tripped."""


@dataclass(frozen=True, eq=False)
class States:
    """The intact grid, then one state for each outage that is studied."""

    outages: Ints
    lodf: Floats
    """Branch by state."""

    def flows(self, intact: Floats) -> Floats:
        """Branch by state, from the flows in the intact grid."""
        return np.asarray(intact[:, None] + self.lodf * intact[self.outages])


@dataclass(frozen=True, eq=False)
class Topology:
    network: Network
    shifters: Ints

    def states(self, n_1: bool) -> States:
        if n_1:
            return self._n_1
        return States(np.array([INTACT]), np.zeros((len(self.network.branches), 1)))

    def flows(self, injections: Floats, turns: Floats) -> Floats:
        return self.network.flows(injections) + self.flow_per_degree @ turns

    @cached_property
    def flow_per_degree(self) -> Floats:
        """Branch by phase shifter."""
        network, count = self.network, len(self.shifters)
        driven = np.zeros((len(network.branches), count))
        driven[self.shifters, np.arange(count)] = np.radians(network.susceptance[self.shifters])
        return network.flow_changes(network.incidence.T @ driven) - driven

    @cached_property
    def _n_1(self) -> States:
        outages, intact = self.network.outages, self.states(n_1=False)
        lodf = np.hstack([intact.lodf, self.network.lodf(outages)])
        return States(np.r_[INTACT, outages], np.ascontiguousarray(lodf))
