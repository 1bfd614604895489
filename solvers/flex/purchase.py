"""What is put to the clearing model, and what it answers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import SIGNS, Floats, Ints
from gridclock.solvers.flex.grid import OVERFLOW_TOLERANCE_MW, Grid


class Watch(NamedTuple):
    """An element's limit in one situation, forward (1) or backward (-1)."""

    situation: int
    element: int
    sense: int


@dataclass(frozen=True)
class Total:
    """A weighted sum of the awards that must lie in a range."""

    weights: Floats
    low_mw: float
    high_mw: float

    def miss_mw(self, awards_mw: Floats) -> float:
        total = float(self.weights @ awards_mw)
        miss = max(self.low_mw - total, total - self.high_mw)
        return miss if miss > OVERFLOW_TOLERANCE_MW else 0.0


class CostPlane(NamedTuple):
    """A lower bound on a cost, linear in the awards."""

    offset_eur: float
    slopes_eur_mw: Floats

    def at(self, awards_mw: Floats) -> float:
        return self.offset_eur + float(self.slopes_eur_mw @ awards_mw)


@dataclass(frozen=True, eq=False)
class Purchase:
    """Admitted bids, and what they must achieve."""

    name: str
    bids: pd.DataFrame
    situations: list[Grid]
    """One grid under one or more sets of flows."""
    totals: list[Total]
    reserves: bool = False
    """Whether an award is capacity, of which each situation calls on what it needs."""
    relaxed: bool = False
    """Whether an award may lie below its bid's minimum."""
    redispatch_cost: tuple[CostPlane, ...] = ()
    """What is known of the cost of the redispatch that the awards leave."""

    @cached_property
    def volume_mw(self) -> Floats:
        return np.asarray(self.bids["volume_mw"], float)

    @cached_property
    def min_volume_mw(self) -> Floats:
        return np.asarray(self.bids["min_volume_mw"], float)

    @cached_property
    def price_eur_mw(self) -> Floats:
        return np.asarray(self.bids["price_eur_mw"], float)

    @cached_property
    def sign(self) -> Floats:
        return signs(self.bids)

    @cached_property
    def node(self) -> Ints:
        """Each bid's place in the grid."""
        return np.asarray(self.situations[0].nodes.get_indexer(self.bids["node"]))

    @cached_property
    def nodes(self) -> Ints:
        """The places that have bids."""
        return np.unique(self.node)

    @cached_property
    def bids_by_node(self) -> list[Ints]:
        return [np.flatnonzero(self.node == node) for node in self.nodes]

    def factors_of(self, element: int) -> Floats:
        """For the nodes that have bids."""
        return np.asarray(self._factors[[element]].toarray()[0])

    def effects_on(self, element: int) -> Floats:
        """What each MW of each bid adds to an element's flow."""
        return self.sign * self.factors_of(element)[np.searchsorted(self.nodes, self.node)]

    def miss_mw(self, awards_mw: Floats) -> float:
        return sum(total.miss_mw(awards_mw) for total in self.totals)

    @cached_property
    def _factors(self) -> Any:
        return self.situations[0].factors[:, self.nodes].tocsr()


@dataclass(frozen=True)
class Clearing:
    awards_mw: Floats
    situations: list[Grid]
    """With the flows that the awards leave."""
    gap_pct: float = 0.0
    spared_eur: float = 0.0
    """What redispatch would have cost more without the awards."""

    @property
    def overflow_mw(self) -> float:
        return sum(grid.congestion_mw for grid in self.situations)


def signs(rows: pd.DataFrame) -> Floats:
    """1 for a row that is up, and -1 for one that is down."""
    return np.where(rows["direction"].to_numpy() == "up", SIGNS["up"], SIGNS["down"])
