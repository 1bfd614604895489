"""Borders and profiles as a flow network.

A profile on borders of one area becomes a gate: a node at which those borders end, joined to the
area by an edge that the profile limits. Gates nest when one's borders lie within another's. Any
other profile has no such form.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gridclock.solvers.afrr.arrays import any_along
from gridclock.solvers.afrr.engines.kernels import Graph, graph_of, merged_graph_of
from gridclock.solvers.afrr.problem import Limits
from gridclock.solvers.arrays import Floats, Ints, Mask

Gate = tuple[int, frozenset[int]]
"""An area, and the borders that pass through the gate."""


@dataclass(frozen=True)
class Network:
    """The nodes are the areas and then the gates; the edges are the open borders and the gates'."""

    nodes: int
    tail: Ints
    head: Ints
    open_borders: Ints
    gate_inflow: Floats
    """By open border and gate: what a flow adds to the gate's edge, which points to its area."""
    gated: tuple[tuple[int, int, bool], ...]
    """Each profile that has a gate, that gate, and whether the profile limits imports."""
    other_profiles: Mask

    @cached_property
    def graph(self) -> Graph:
        return graph_of(self.nodes, self.tail, self.head)

    @cached_property
    def merged_graph(self) -> Graph:
        return merged_graph_of(self.nodes, self.tail, self.head)

    def bounds(self, limits: Limits) -> tuple[Floats, Floats]:
        """The least and the most flow, by cycle and edge."""
        borders = len(self.open_borders)
        most = np.full((len(limits.border_mw), len(self.tail)), np.inf)
        least = -most
        least[:, :borders] = limits.least_mw[:, self.open_borders]
        most[:, :borders] = limits.most_mw[:, self.open_borders]
        for profile, gate, limits_imports in self.gated:
            edge, limit = borders + gate, limits.profile_mw[:, profile]
            if limits_imports:
                most[:, edge] = np.minimum(most[:, edge], limit)
            else:
                least[:, edge] = np.maximum(least[:, edge], -limit)
        return least, most

    def edge_flows(self, flows: Floats) -> Floats:
        on_borders = flows[:, self.open_borders]
        return np.hstack([on_borders, on_borders @ self.gate_inflow])


@lru_cache(maxsize=1)  # Flows and then price areas ask for the same one.
def network_of(limits: Limits) -> Network:
    """The network of the open borders, with a gate for each limited profile that can have one."""
    borders, is_open = limits.borders, any_along(0, limits.border_mw > 0)
    is_limited = any_along(0, np.isfinite(limits.profile_mw))
    inflow, gates = -borders.incidence, list[Gate]()
    gated, other_profiles = [], is_limited.copy()
    for profile in np.flatnonzero(is_limited).tolist():
        counted = borders.profiles[profile] * is_open
        if placed := _gate_for(counted, inflow, gates):
            gate, limits_imports = placed
            gates += [] if gate in gates else [gate]
            gated.append((profile, gates.index(gate), limits_imports))
        other_profiles[profile] = counted.any() and not placed

    # From the widest gate to the narrowest, each takes over the ends of its borders.
    tail, head, inner = borders.tail.copy(), borders.head.copy(), np.zeros(len(gates), np.int64)
    gate_inflow = np.zeros((len(is_open), len(gates)))
    for number, (area, passing) in sorted(enumerate(gates), key=lambda pair: -len(pair[1][1])):
        own = sorted(passing)
        gate_inflow[own, number] = inflow[own, area]
        inner[number] = (head if inflow[own[0], area] > 0 else tail)[own[0]]
        head[gate_inflow[:, number] > 0] = tail[gate_inflow[:, number] < 0] = borders.areas + number
    return Network(
        borders.areas + len(gates),
        np.concatenate([tail[is_open], borders.areas + np.arange(len(gates))]),
        np.concatenate([head[is_open], inner]),
        np.flatnonzero(is_open),
        gate_inflow[is_open],
        tuple(gated),
        other_profiles,
    )


def _gate_for(counted: Floats, inflow: Floats, gates: list[Gate]) -> tuple[Gate, bool] | None:
    """A gate whose flow is what the profile counts, and which nests with those already there."""
    named = np.flatnonzero(counted)
    passing = frozenset(named.tolist())
    for area in np.flatnonzero(inflow[named[:1]].any(axis=0)).tolist():
        others = (borders for home, borders in gates if home == area and borders & passing)
        if all(passing <= borders or borders <= passing for borders in others):
            for sign in (1, -1):
                if np.array_equal(counted[named], sign * inflow[named, area]):
                    return (area, passing), sign > 0
    return None
