"""The activation of a quarter-hour's bids that loads a branch most.

A flow is linear in the activations, so the worst one needs no solver: each bid goes to those of
its points that push hardest, and is taken if it then pushes at all.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from gridclock.solvers.arrays import SIGNS, Floats, Ints, Mask
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.ties import first_max

NOISE = 1e-9


class Offers:
    """Bids in merit order, each with the MW that it may deliver at each of some buses."""

    def __init__(self, bids: Sequence[Bid], buses: dict[str, int]) -> None:
        self.bids = bids
        self.signs = np.array([SIGNS[bid.direction] for bid in bids])
        self.volumes = np.array([bid.volume_mw for bid in bids])
        self.reach = np.zeros((len(bids), len(buses)))
        """By bid and bus. A bid that exceeds what its points can give has them scaled up."""
        for row, bid in enumerate(bids):
            total = sum(point.max_mw for point in bid.points)
            for point in (point for point in bid.points if point.bus):
                share = point.max_mw / total if total else 1 / len(bid.points)
                self.reach[row, buses[str(point.bus)]] += share * max(total, bid.volume_mw)
        self.reach = np.minimum(self.reach, self.volumes[:, None])

    def by_bus(self, sign: float) -> Floats:
        """The most that may be activated at each bus in one direction."""
        return np.asarray(self.reach[self.signs == sign].sum(axis=0))

    def pushes(self, sensitivities: Floats) -> Floats:
        """By case and bid: the most flow that the whole bid adds, given sensitivities by bus."""
        pushes: Floats = (sensitivities @ self.reach.T) * self.signs
        for row in np.flatnonzero(self.reach.sum(axis=1) > self.volumes + NOISE):
            buses = np.flatnonzero(self.reach[row])
            per_mw = self.signs[row] * sensitivities[:, buses]
            order = np.argsort(-per_mw, axis=1, kind="stable")
            placed = np.minimum(self.reach[row, buses][order].cumsum(axis=1), self.volumes[row])
            taken = np.diff(placed, axis=1, prepend=0.0)
            pushes[:, row] = (np.take_along_axis(per_mw, order, axis=1) * taken).sum(axis=1)
        return pushes

    def worst_choice(self, pushes: Floats) -> Mask:
        """By case and bid: whether it is activated. A group gives the worst of its options."""
        chosen = pushes > NOISE
        for members, options in self._group_options():
            chosen[:, members] = options[first_max(pushes[:, members] @ options.T, axis=1)]
        return chosen

    def _group_options(self) -> Iterator[tuple[Ints, Mask]]:
        """Exclusive: one at most. Parent-child: the first few in merit order. Inclusive: all."""
        groups: dict[tuple[str | None, str, str], list[int]] = {}
        for row, bid in enumerate(self.bids):
            for group in bid.groups:
                groups.setdefault((bid.provider, *group), []).append(row)
        for (_, kind, _), members in groups.items():
            if any(len(self.bids[member].groups) > 1 for member in members):
                continue  # Overlapping groups are left free, which can only overstate.
            size = len(members)
            options = {
                "exclusive_group": np.eye(size + 1, size, -1, dtype=bool),
                "parent_child_group": np.tri(size + 1, size, -1, dtype=bool),
                "inclusive_group": np.array([[False] * size, [True] * size]),
            }
            yield np.array(members), options[kind]
