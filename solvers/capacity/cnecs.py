"""The critical network elements and contingencies of a domain, with their zonal PTDFs."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.capacity.shift_keys import brought_home, home_islands
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.dispatch.topology import Contingencies
from gridclock.solvers.grid.cases import INTACT

ROUNDING = 1e-9


def zonal_ptdf(hubs: Hubs, t: int, keys: Floats) -> Floats:
    """Branch by hub, in the intact grid. A link's column is at constant net positions."""
    case, topology = hubs.case, hubs.case.topology[t]
    converters = case.link_injections(np.eye(len(case.links))[:, hubs.links])
    injections = np.hstack([keys[:, hubs.zones], brought_home(case, t, converters)])
    turned = topology.flow_per_degree[:, hubs.shifters]
    return np.hstack([topology.network.flow_changes(injections), turned])


@dataclass(frozen=True, eq=False)
class Cnecs:
    """Pairs of a branch and a state, those of the intact grid first. Each holds in both senses."""

    branch: Ints
    state: Ints
    outage: Ints
    lodf: Floats
    effect: Floats
    """The largest zone-to-zone PTDF."""
    intact_ptdf: Floats
    """Branch by hub, for all branches."""

    @classmethod
    def select(cls, hubs: Hubs, t: int, keys: Floats) -> Self:
        """A pair counts if its branch crosses zones or trade moves its flow by the threshold."""
        case, network = hubs.case, hubs.case.topology[t].network
        states, ptdf = case.topology[t].states(n_1=True), zonal_ptdf(hubs, t, keys)
        zones = case.bus_zone[np.array([network.from_bus, network.to_bus])]
        crosses = (zones[0] != zones[1]) & hubs.region[zones].all(axis=0)
        effect = _largest_effect(hubs, t, states, ptdf)
        least = np.inf if case.rules.cross_border_only else case.rules.cnec_threshold - ROUNDING
        chosen = crosses[:, None] | (effect >= least)
        chosen &= (network.monitored & hubs.region[zones].any(axis=0))[:, None]
        chosen[states.outages[1:], np.arange(1, len(states.outages))] = False
        state, branch = np.nonzero(chosen.T)
        lodf = states.lodf[branch, state]
        return cls(branch, state, states.outages[state], lodf, effect[branch, state], ptdf)

    @property
    def is_intact(self) -> Mask:
        return np.asarray(self.outage == INTACT)

    def flows(self, intact: Floats) -> Floats:
        """Sense by pair, from the flows in the intact grid."""
        forward = intact[self.branch] + self.lodf * intact[self.outage]
        return np.array([forward, -forward])

    def ptdf(self, rows: Ints) -> Floats:
        """Row by hub. Rows are numbered through the forward sense, then the backward."""
        is_backward, pair = np.divmod(rows, max(len(self.branch), 1))
        own, lost = self.intact_ptdf[self.branch[pair]], self.intact_ptdf[self.outage[pair]]
        return np.asarray((own + self.lodf[pair, None] * lost) * (1 - 2 * is_backward)[:, None])


def _largest_effect(hubs: Hubs, t: int, states: Contingencies, ptdf: Floats) -> Floats:
    """Branch by state: the largest PTDF between two zones of its island, or of a DC link.

    A link between islands moves only together with the net positions of its two zones.
    """
    network, homes = hubs.case.topology[t].network, home_islands(hubs.case, t)[hubs.zones]
    highest, lowest = np.full(states.lodf.shape, -np.inf), np.full(states.lodf.shape, np.inf)
    for column, home in enumerate(homes):
        factors, is_near = states.flows(ptdf[:, column]), network.islands[network.from_bus] == home
        np.maximum(highest, factors, out=highest, where=is_near[:, None])
        np.minimum(lowest, factors, out=lowest, where=is_near[:, None])
    effect = (highest - lowest).clip(min=0)
    ends = np.searchsorted(hubs.zones, hubs.case.bus_zone[hubs.case.link_ends[:, hubs.links]])
    for column, (a, b) in enumerate(ends.T, len(homes)):
        trade = (ptdf[:, a] - ptdf[:, b]) * (homes[a] != homes[b])
        np.maximum(effect, abs(states.flows(ptdf[:, column] + trade)), out=effect)
    return np.asarray(effect)
