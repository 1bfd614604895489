"""One auction as arrays: what is on offer, what a valid result is, and how results rank."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, Mask
from gridclock.solvers.mfrr.network import Network

DEMAND, SURPLUS, EXCHANGE, TIES = range(4)
"""The ranked objectives, each as a cost to minimise. The last only makes the result repeatable."""
TOLERANCES = np.array([1e-6, 1e-5, 1e-6, 1e-6])
"""Two results whose costs differ by less are equal in that rank."""


class Groups(NamedTuple):
    """Each group as the positions of its bids."""

    exclusive: tuple[Ints, ...] = ()
    parent_child: tuple[Ints, ...] = ()
    """The parts are in merit order."""
    inclusive: tuple[Ints, ...] = ()

    def of_all_kinds(self) -> tuple[Ints, ...]:
        return (*self.exclusive, *self.parent_child, *self.inclusive)


class Allocation(NamedTuple):
    """The power taken of each offer, and the flow on each arc."""

    mw: Floats
    flow_mw: Floats


class Conflict(NamedTuple):
    """A buyer that pays at most `low` could be sent more from a seller that needs `high`."""

    low: float
    high: float
    areas: Mask
    """Those on the way between the two."""


@dataclass(frozen=True)
class Auction:
    """Bids and demands are both offers. An upward bid or a downward demand sells; the rest buy."""

    network: Network
    area: Ints
    sign: Floats
    """1 for a seller, -1 for a buyer."""
    volume_mw: Floats
    minimum_mw: Floats
    """A member of an inclusive group has its volume as its minimum."""
    price_eur_mwh: Floats
    """NaN for inelastic demand."""
    is_demand: Mask
    groups: Groups

    @cached_property
    def is_inelastic(self) -> Mask:
        return np.asarray(np.isnan(self.price_eur_mwh))

    @cached_property
    def is_divisible(self) -> Mask:
        """Fully divisible and in no group: any part of it may be taken."""
        is_divisible = self.minimum_mw <= 0
        for members in self.groups.of_all_kinds():
            is_divisible[members] = False
        return is_divisible

    @cached_property
    def limit_price_eur_mwh(self) -> Floats:
        """The prices, with one beyond all others standing for that of inelastic demand."""
        beyond = np.abs(self.price_eur_mwh[~self.is_inelastic]).max(initial=0) + 1
        return np.where(self.is_inelastic, -self.sign * beyond, self.price_eur_mwh)

    @cached_property
    def offer_costs(self) -> Floats:
        """By rank and offer: the cost of 1 MW. Ties go to demand, then to the earlier offer."""
        place = np.arange(len(self.area)) / max(len(self.area), 1)
        return np.array(
            [
                -1.0 * self.is_inelastic,
                self.sign * np.nan_to_num(self.price_eur_mwh),
                np.zeros(len(place)),
                place + np.where(self.is_demand, -4, 1),
            ]
        )

    @cached_property
    def flow_costs(self) -> Floats:
        """By rank and arc: the cost of 1 MW."""
        return np.outer(np.arange(TIES + 1) == EXCHANGE, np.ones(len(self.network.tail)))

    def costs(self, allocation: Allocation) -> Floats:
        return self.offer_costs @ allocation.mw + self.flow_costs @ allocation.flow_mw

    def first_difference(self, one: Allocation, other: Allocation) -> int | None:
        """The first rank in which two results differ."""
        ranks = np.flatnonzero(np.abs(self.costs(one) - self.costs(other)) > TOLERANCES)
        return int(ranks[0]) if len(ranks) else None

    def better(self, one: Allocation, other: Allocation) -> Allocation:
        rank = self.first_difference(one, other)
        return one if rank is None or self.costs(one)[rank] < self.costs(other)[rank] else other

    def breaches(self, mw: Floats) -> Mask:
        """The bids that are taken against their minimum or their group's rule."""
        is_touched, is_full = mw > NOISE_MW, mw > self.volume_mw - NOISE_MW
        is_wrong = mw < self.minimum_mw - NOISE_MW
        for members in self._touched(self.groups.exclusive, is_touched):
            is_wrong[np.delete(members, mw[members].argmax())] = True
        for parts in self._touched(self.groups.parent_child, is_touched):
            is_wrong[parts[1:]] |= ~np.logical_and.accumulate(is_full[parts[:-1]])
        for members in self._touched(self.groups.inclusive, is_touched):
            is_wrong[members] |= ~is_full[members].all()
        return np.asarray(is_wrong & is_touched)

    def price_bounds(self, counts: Mask) -> tuple[Floats, Floats]:
        """By area: the dearest seller and the lowest-priced buyer among some offers."""
        counts = counts & ~self.is_inelastic
        return (
            self.dearest(counts & (self.sign > 0), self.price_eur_mwh),
            -self.dearest(counts & (self.sign < 0), -self.price_eur_mwh),
        )

    def dearest(self, counts: Mask, price_eur_mwh: Floats) -> Floats:
        """By area: the greatest price among some offers, or minus infinity."""
        greatest = np.full(self.network.areas, -np.inf)
        np.maximum.at(greatest, self.area[counts], price_eur_mwh[counts])
        return greatest

    def has_counterpart(self, allocation: Allocation) -> Mask:
        """The offers that could gain by trading with what is left of another, borders allowing."""
        is_left, price = allocation.mw < self.volume_mw - NOISE_MW, self.limit_price_eur_mwh
        reach = self.network.reach(self.network.has_room(allocation.flow_mw))
        buyer = np.where(reach, self.dearest(is_left & (self.sign < 0), price), -np.inf)
        seller = np.where(reach.T, -self.dearest(is_left & (self.sign > 0), -price), np.inf)
        sells, buys = buyer.max(axis=1)[self.area] > price, seller.min(axis=1)[self.area] < price
        return np.asarray(np.where(self.sign > 0, sells, buys))

    def conflicts(self, allocation: Allocation) -> list[Conflict]:
        """Why no prices exist for a result; none if they do.

        An area is no dearer than one that could send it more. So prices exist unless borders with
        room lead from an accepted buyer to an accepted seller that is dearer.
        """
        floor, cap = self.price_bounds(allocation.mw > NOISE_MW)
        reach = self.network.reach(self.network.has_room(allocation.flow_mw))
        return [
            Conflict(cap[buyer], floor[seller], reach[buyer] & reach[:, seller])
            for buyer, seller in np.argwhere(reach & (floor > cap[:, None]))
        ]

    @staticmethod
    def _touched(groups: tuple[Ints, ...], is_touched: Mask) -> Iterator[Ints]:
        return (members for members in groups if is_touched[members].any())
