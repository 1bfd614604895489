"""What joins the zones in one period. Matrices run from the exporting to the importing zone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.grid import Network


class ByBorder:
    """A table of held values between zones, such as `ntc`."""

    def __init__(self, case: Case, table: str, column: str) -> None:
        keys, self._values = case.in_force(table, ["from_zone", "to_zone"], column)
        self._pairs = tuple(case.zones.get_indexer(keys[name]) for name in keys)
        self._count = len(case.zones)

    def __getitem__(self, t: int) -> Floats:
        return np.nan_to_num(self._matrix(t))

    def is_given(self, t: int) -> Mask:
        """Whether a row holds for the border, in either direction."""
        given = ~np.isnan(self._matrix(t))
        return given | given.T

    def _matrix(self, t: int) -> Floats:
        matrix = np.full((self._count, self._count), np.nan)
        matrix[self._pairs] = self._values[:, t]
        return matrix


class Borders:
    """The borders of a case, given the hubs of its flow-based domain (which may be none)."""

    def __init__(self, hubs: Hubs) -> None:
        self.hubs, self.case = hubs, hubs.case
        self.ntc = ByBorder(self.case, "ntc", "limit_mw")
        self.allocated = ByBorder(self.case, "allocated_exchanges", "mw")
        self.reserved = ByBorder(self.case, "reserved_capacity", "mw")

    def __getitem__(self, t: int) -> BordersAt:
        return BordersAt(self.case, self.hubs, self, t)


@dataclass(frozen=True, eq=False)
class BordersAt:
    case: Case
    hubs: Hubs
    tables: Borders
    t: int

    @cached_property
    def ties(self) -> Mask:
        """Whether AC branches join two zones. With no branches known, all zones count as joined."""
        if self.case.network.branches.empty:
            return ~np.eye(len(self.case.zones), dtype=bool)
        return self._joined_by(self.case.topology[self.t].network)

    @cached_property
    def severed(self) -> Mask:
        """The borders that planned outages leave with no branch, and that have no DC link."""
        has_link = self.link_capacity + self._hub_link_capacity > 0
        return np.asarray(self._joined_by(self.case.network) & ~self.ties & ~has_link)

    @cached_property
    def allocated(self) -> Floats:
        """Net, so that the matrix is antisymmetric."""
        return net(self.tables.allocated[self.t])

    @cached_property
    def outside_links(self) -> Mask:
        """The links that are no hub of the domain."""
        return ~np.isin(np.arange(len(self.case.links)), self.hubs.links)

    @cached_property
    def link_capacity(self) -> Floats:
        capacity = self._between(self.case.link_ends, self.case.link_rating * self.outside_links)
        return capacity + capacity.T

    @cached_property
    def has_ntc(self) -> Mask:
        """The borders that trade beside the domain, each within a limit of its own."""
        return self._is_stated | (self.link_capacity > 0)

    @cached_property
    def ntc(self) -> Floats:
        """A border with no row in `ntc` has the capacity of its DC links."""
        stated = self.tables.ntc[self.t]
        is_dc_only = ~self.ties & (self.link_capacity > 0)
        limits = self.case.link_limits * self.outside_links
        forward, reverse = (self._between(self.case.link_ends, mw) for mw in limits)
        stated = np.where(is_dc_only, np.minimum(stated, forward + reverse.T), stated)
        return np.where(self._is_stated, stated, forward + reverse.T)

    @cached_property
    def link_share(self) -> Floats:
        """The part of an NTC border's exchange that its links carry; beside AC, by capacity."""
        whole = np.maximum(np.maximum(self.ntc, self.ntc.T), self.link_capacity)
        share = np.divide(self.link_capacity, whole, out=np.ones_like(whole), where=whole > 0)
        return np.where(self.ties, share, 1.0)

    @cached_property
    def neighbours(self) -> Mask:
        """The borders inside the flow-based region."""
        return self.hubs.within & (self.ties | (self._hub_link_capacity > 0))

    def shifts(self, pairs: Mask) -> Floats:
        """Hub by pair of zones: the move within the domain for 1 MW from the one to the other.

        Where no AC branch joins them, their links carry it in proportion to their limits.
        """
        case, zones = self.case, self.case.bus_zone[self.case.link_ends]
        moves = np.zeros((len(self.hubs.names), np.count_nonzero(pairs)))
        for n, (a, b) in enumerate(np.argwhere(pairs)):
            positions, flows = np.zeros(len(case.zones)), np.zeros(len(case.links))
            positions[[a, b]] = 1, -1
            if not self.ties[a, b] and (capacity := self._hub_link_capacity[a, b]):
                flows = link_directions(zones, a, b) * case.link_rating / capacity
            moves[:, n] = self.hubs.point(positions, flows, np.zeros(len(case.shifters)))
        return moves

    def physical_exchanges(self, branch_flows: Floats, link_flows: Floats) -> Floats:
        network = self.case.network
        on_branches = self._between(np.array([network.from_bus, network.to_bus]), branch_flows)
        return net(on_branches) + self.link_exchanges(link_flows)

    def link_exchanges(self, link_flows: Floats) -> Floats:
        return net(self._between(self.case.link_ends, link_flows))

    @cached_property
    def _is_stated(self) -> Mask:
        return self.tables.ntc.is_given(self.t) & ~self.hubs.within

    @cached_property
    def _hub_link_capacity(self) -> Floats:
        capacity = self._between(self.case.link_ends, self.case.link_rating * ~self.outside_links)
        return capacity + capacity.T

    def _joined_by(self, network: Network) -> Mask:
        ends = np.array([network.from_bus, network.to_bus])
        count = self._between(ends, network.in_service.astype(float))
        return np.asarray(count + count.T > 0)

    def _between(self, ends: Ints, values: Floats) -> Floats:
        matrix = np.zeros((len(self.case.zones),) * 2)
        np.add.at(matrix, tuple(self.case.bus_zone[ends]), values)
        np.fill_diagonal(matrix, 0.0)
        return matrix


def net(exchanges: Floats) -> Floats:
    return exchanges - exchanges.T


def link_directions(ends: Ints, a: int, b: int) -> Floats:
    """1 for each link from `a` to `b`, -1 for each the other way, and 0 for the rest."""
    return np.asarray(((ends[0] == a) & (ends[1] == b)) * 1.0 - ((ends[0] == b) & (ends[1] == a)))


def routed(exchanges: Floats, net_positions: Floats, ties: Mask) -> Floats:
    """Net exchanges, changed on the ties by least squares until they add up to the positions."""
    laplacian = np.diag(ties.sum(axis=1)) - ties
    potential = np.linalg.pinv(laplacian, 1e-9) @ (net_positions - exchanges.sum(axis=1))
    return np.asarray(exchanges + ties * np.subtract.outer(potential, potential))
