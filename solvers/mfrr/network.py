"""The borders and profiles of one auction, and where they leave room."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components, shortest_path

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, Mask


@dataclass(frozen=True)
class Network:
    """Each border is two arcs, one each way. An array of flows has one value for each arc."""

    areas: int
    tail: Ints
    head: Ints
    reverse: Ints
    """The arc that runs the other way."""
    limit_mw: Floats
    """Infinite where there is no limit."""
    counted: Floats
    """By profile and arc: 1 if its flow is added, -1 if it is subtracted, else 0."""
    profile_limit_mw: Floats
    committed_mw: Floats
    """The net flow of earlier activations: negative where it runs the other way."""

    @property
    def is_net_profile(self) -> Mask:
        return np.asarray((self.counted == -self.counted[:, self.reverse]).all(axis=1))

    @property
    def spare_mw(self) -> Floats:
        """What each arc can carry on top of the earlier activations."""
        return self.limit_mw - self.committed_mw

    def net_mw(self, flow_mw: Floats) -> Floats:
        """The net flow of the earlier activations and these flows together."""
        return np.asarray(self.committed_mw + flow_mw - flow_mw[self.reverse])

    def after(self, flow_mw: Floats) -> Network:
        """The limits left once these flows are committed. A limit that they exceed admits them."""
        net = self.net_mw(flow_mw)
        return replace(
            self,
            committed_mw=net,
            limit_mw=np.maximum(self.limit_mw, net),
            profile_limit_mw=np.maximum(self.profile_limit_mw, self.counted @ net.clip(min=0)),
        )

    def has_room(self, flow_mw: Floats) -> Mask:
        """The arcs that could carry a little more, if only by a smaller flow the other way."""
        net = self.net_mw(flow_mw)
        is_tight = self.counted @ net.clip(min=0) > self.profile_limit_mw - NOISE_MW
        effect = np.where(net < -NOISE_MW, -self.counted[:, self.reverse], self.counted)
        return np.asarray((net < self.limit_mw - NOISE_MW) & ~(effect[is_tight] > 0).any(axis=0))

    def exports_mw(self, flow_mw: Floats) -> Floats:
        return np.bincount(self.tail, flow_mw - flow_mw[self.reverse], self.areas).astype(float)

    def reach(self, arcs: Mask) -> Mask:
        """By area and area: whether the given arcs lead from the one to the other."""
        return np.asarray(np.isfinite(shortest_path(self._graph(arcs), "FW", unweighted=True)))

    def price_areas(self, has_room: Mask) -> Ints:
        """A label for each area, shared by those that borders with room both ways join."""
        _, labels = connected_components(self._graph(has_room & has_room[self.reverse]))
        return np.asarray(labels, np.int64)

    def _graph(self, arcs: Mask) -> Floats:
        graph = np.zeros((self.areas, self.areas))
        graph[self.tail[arcs], self.head[arcs]] = 1.0
        return graph
