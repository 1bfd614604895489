"""One optimisation, for a run of cycles that share their bids."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np

from gridclock.solvers.afrr.ladder import Ladder
from gridclock.solvers.arrays import Floats, Ints, Mask

TOLL_RANGE = 2**30


@dataclass(frozen=True, eq=False)
class Borders:
    """Directed borders, each with its opposite, and the profiles on them."""

    areas: int
    tail: Ints
    """The exporting area."""
    head: Ints
    opposite: Ints
    toll: Ints
    """Below `TOLL_RANGE`, and fixed by the border's name. It decides between equal routes."""
    profiles: Floats
    """By profile and border: 1 if named, -1 if subtracted by a net profile, else 0."""

    @cached_property
    def toll_cost(self) -> Floats:
        """The tolls on a scale that suits a linear programme's tolerances."""
        return np.asarray(self.toll * (1000 / TOLL_RANGE), float)

    @cached_property
    def incidence(self) -> Floats:
        """By border and area: 1 where it exports, -1 where it imports."""
        return np.eye(self.areas)[self.tail] - np.eye(self.areas)[self.head]

    def exports(self, flows: Floats) -> Floats:
        """Each area's net export. A dense product would keep BLAS's threads spinning."""
        return np.ascontiguousarray((self._by_area @ flows.T).T)

    @cached_property
    def _by_area(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array(self.incidence.T)

    def within(self, group: Ints | Mask) -> Mask:
        """By cycle, the borders whose two areas are in the same group. Group 0 means none."""
        exporter = group[:, self.tail]
        return np.asarray((exporter == group[:, self.head]) & (exporter > 0))


@dataclass(frozen=True, eq=False)
class Limits:
    """What each border and each profile may carry in each cycle; infinite if unlimited.

    A limit is negative when another process already relies on a flow the other way.
    """

    borders: Borders
    border_mw: Floats
    profile_mw: Floats

    @cached_property
    def most_mw(self) -> Floats:
        return np.maximum(self.border_mw, 0.0)

    @cached_property
    def least_mw(self) -> Floats:
        return np.maximum(-self.border_mw[:, self.borders.opposite], 0.0)

    def profile_room_mw(self, flows: Floats) -> Floats:
        return self.profile_mw - flows @ self.borders.profiles.T

    def take(self, cycles: Mask) -> Self:
        return replace(self, border_mw=self.border_mw[cycles], profile_mw=self.profile_mw[cycles])


@dataclass(frozen=True, eq=False)
class Problem:
    """Find flows, and so each area's residual: its demand plus its net export.

    A residual lies between `floor_mw` (0 or less) and `ceiling_mw` (0 or more). The area's bids
    cover it in merit order; beyond them it is unsatisfied. The objectives, strictly ranked:

    1. the least unsatisfied demand, shared as evenly as possible over the ranges beyond the bids;
    2. the least activation;
    3. the least cost;
    4. the least exchange, and then bids that are still tied share pro rata;
    5. the least toll, which leaves one solution.
    """

    limits: Limits
    ladder: Ladder
    demand_mw: Floats
    floor_mw: Floats
    ceiling_mw: Floats
    elastic_mw: Floats
    """The part of the demand that has a price, with its sign. It acts as one more own bid."""

    def take(self, cycles: Mask) -> Problem:
        by_area = (self.demand_mw, self.floor_mw, self.ceiling_mw, self.elastic_mw)
        return Problem(self.limits.take(cycles), self.ladder, *(mw[cycles] for mw in by_area))


class Engine(Protocol):
    def flows(self, problem: Problem) -> Floats:
        """The optimal flow on each directed border in each cycle."""

    def price_areas(self, limits: Limits, flows: Floats, negligible_mw: float) -> Ints:
        """For each area, the first area with which it could exchange a little more each way."""
