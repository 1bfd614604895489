"""The core problem: the auction in full for the bids near the price, and relaxed for the rest.

Every valid result has a counterpart in the core problem that ranks at least as high. So an optimum
of the core problem that is itself valid is an optimum of the auction. One that is not shows which
bids or price levels the core lacks. How the core is chosen decides only the speed.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gridclock.solvers.arrays import NOISE_MW, Floats, Ints, Mask
from gridclock.solvers.highs import Programme, SolverError, Status, new_highs
from gridclock.solvers.mfrr.auction import SURPLUS, TIES, TOLERANCES, Allocation, Auction, Conflict
from gridclock.solvers.mfrr.model import auction_model
from gridclock.solvers.mfrr.ranking import minimise, minimise_in_turn

NEAREST = 6
"""How many offers on each side of each marginal price the first core holds."""
TIE_NODES = 200
"""Breaking ties is no part of the rule, so it gets a bounded search."""
OPTIONS = {
    "mip_feasibility_tolerance": 1e-7,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
"""On problems this small, HiGHS's heuristics and cuts take longer than the search they spare."""


class Candidate(NamedTuple):
    """A solution of the core problem."""

    allocation: Allocation
    pooled_mw: Floats
    """By side (more, less) and area: what it draws on the offers outside the core."""
    costs: Floats
    """In each rank, with the pooled offers."""


@dataclass
class Core:
    """Which offers and price levels the model holds. It only grows."""

    auction: Auction
    settled_mw: Floats
    """The linear optimum, from which the offers outside the core start."""
    marginal_price: Floats
    is_open: Mask = field(init=False)
    levels: dict[float, Mask] = field(default_factory=dict)

    def __post_init__(self) -> None:
        auction = self.auction
        self._family = _families(auction)
        self._width = 1
        self.distance = np.abs(auction.limit_price_eur_mwh - self.marginal_price[auction.area])
        self.side = ((self.settled_mw > NOISE_MW) == (auction.sign > 0)).astype(np.int64)
        self.is_open = np.zeros(len(auction.area), bool)
        is_partial = (self.settled_mw > NOISE_MW) & (self.settled_mw < auction.volume_mw - NOISE_MW)
        self.open(auction.is_demand | is_partial | auction.breaches(self.settled_mw))
        self.open(self.distance < NOISE_MW)
        _, region = np.unique(self.marginal_price.round(6), return_inverse=True)
        self.open(self._nearest(2 * region[auction.area] + self.side, NEAREST))

    def open(self, offers: Mask) -> None:
        """Take offers into the core, with all that share a group with them."""
        self.is_open |= np.isin(self._family, self._family[offers])

    def exclude(self, candidate: Candidate) -> bool:
        """Grow so that an invalid candidate cannot recur. False if it is valid."""
        is_drawn_on = candidate.pooled_mw > NOISE_MW
        if is_drawn_on.any():
            self._width *= 2
            nearest = self._nearest(2 * self.auction.area + self.side, self._width)
            self.open(nearest & is_drawn_on[self.side, self.auction.area])
        conflicts = self.auction.conflicts(candidate.allocation)
        for conflict in sorted(conflicts, key=lambda conflict: conflict.high):
            self._separate(conflict)
        return bool(is_drawn_on.any() or conflicts)

    def size(self) -> int:
        return int(self.is_open.sum() + sum(areas.sum() for areas in self.levels.values()))

    def _separate(self, conflict: Conflict) -> None:
        """Any level between the two prices forbids the pair. Few levels keep the model small."""
        auction, price = self.auction, self.auction.price_eur_mwh
        between = conflict.areas[auction.area] & (price >= conflict.low) & (price <= conflict.high)
        self.open(between)
        inside = (level for level in self.levels if conflict.low < level <= conflict.high)
        level = max(inside, default=float(conflict.high))
        self.levels[level] = self.levels.get(level, False) | conflict.areas

    def _nearest(self, label: Ints, count: int) -> Mask:
        """Of the offers outside the core, those of each label that are nearest to the price."""
        outside = np.flatnonzero(~self.is_open)
        order = outside[np.lexsort((self.distance[outside], label[outside]))]
        place = np.arange(len(order)) - np.searchsorted(label[order], label[order])
        return np.isin(np.arange(len(label)), order[place < count])


class CoreProblem:
    """The core as it stands, compiled for HiGHS."""

    def __init__(self, core: Core, what: str) -> None:
        self._auction, self._what = core.auction, what
        self._open, self._settled_mw = np.flatnonzero(core.is_open), core.settled_mw
        model = auction_model(core.auction, core.is_open, core.settled_mw, core.levels)
        programme = Programme(model, what, **OPTIONS)
        self._highs = programme.highs
        self._offers, self._flows, more, less = (
            programme.columns(variables.values())
            for variables in (model.mw, model.flow, model.more, model.less)
        )
        self._pools = np.array([more, less])
        self._costs = self._column_costs(core)
        self._linear, self._binaries = _without_integrality(self._highs)
        free = np.full(len(self._costs), np.inf)
        self._cutoffs = programme.add_rows(self._costs, -free, free)

    def solve(self, rank: int, best: Allocation, seconds: float) -> tuple[Candidate | None, bool]:
        """The optimum in one rank among the results that are no worse than `best` up to it.

        Also whether it is proven: after the time limit it is the best that was found, if any.
        """
        highs, rows = self._highs, self._cutoffs[: rank + 1]
        cutoffs = self._costs[: rank + 1] @ self._values(best) + TOLERANCES[: rank + 1] / 2
        highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -np.inf), cutoffs)
        highs.time_limit_s = seconds
        if rank == TIES:
            highs.setOptionValue("mip_max_nodes", TIE_NODES)
        try:
            return self._polished(minimise(highs, self._costs[rank], self._what), best), True
        except SolverError:
            if highs.getModelStatus() not in (Status.kTimeLimit, Status.kSolutionLimit):
                raise
        solution = highs.getSolution()
        found = solution.value_valid and len(self._binaries)
        return self._polished(solution, best) if found else None, False

    def _polished(self, solution: Any, best: Allocation) -> Candidate:
        """The exact optimum in all ranks for the solution's binaries, free of solver tolerances."""
        chosen = np.array(solution.col_value)[self._binaries].round()
        self._linear.changeColsBounds(len(chosen), self._binaries, chosen, chosen)
        values = minimise_in_turn(self._linear, self._costs, self._what)
        mw = self._settled_mw.copy()
        mw[self._open] = values[self._offers]
        costs = self._auction.costs(best) + self._costs @ (values - self._values(best))
        return Candidate(Allocation(mw, values[self._flows]), values[self._pools], costs)

    def _values(self, allocation: Allocation) -> Floats:
        """The columns that have a cost, for a result that differs only in the core."""
        values = np.zeros(self._costs.shape[1])
        values[self._offers], values[self._flows] = allocation.mw[self._open], allocation.flow_mw
        return values

    def _column_costs(self, core: Core) -> Floats:
        """Surplus is measured from the marginal prices, which the balances make no difference to.

        Each term is then a loss against the linear optimum, so that HiGHS's presolve can fix every
        bid whose loss alone exceeds the cutoff. A pool costs what its nearest offer does.
        """
        auction, network, marginal = core.auction, core.auction.network, core.marginal_price
        price = auction.limit_price_eur_mwh
        costs = np.zeros((len(auction.offer_costs), self._highs.getNumCol()))
        costs[:, self._offers] = auction.offer_costs[:, self._open]
        costs[:, self._flows] = auction.flow_costs
        costs[SURPLUS, self._offers] = (auction.sign * (price - marginal[auction.area]))[self._open]
        costs[SURPLUS, self._flows] = marginal[network.tail] - marginal[network.head]
        for side, sign in enumerate((1, -1)):
            nearest = -sign * auction.dearest(~core.is_open & (core.side == side), -sign * price)
            loss = sign * (nearest - marginal)
            costs[SURPLUS, self._pools[side]] = np.where(np.isfinite(loss), loss, 0)
        costs[TIES, self._pools] = np.abs(auction.offer_costs[TIES]).max(initial=0)
        return costs


def _without_integrality(highs: Any) -> tuple[Any, Ints]:
    """A copy of a problem as a linear programme, and its integer columns."""
    lp = highs.getLp()
    binaries = np.flatnonzero([int(kind) for kind in lp.integrality_])
    lp.integrality_ = []
    linear = new_highs(presolve="off")
    linear.passModel(lp)
    return linear, binaries


def _families(auction: Auction) -> Ints:
    """A label for each offer, shared by those that groups join."""
    groups, count = auction.groups.of_all_kinds(), len(auction.area)
    if not groups:
        return np.arange(count)
    members = np.concatenate(groups)
    firsts = np.repeat([group[0] for group in groups], [len(group) for group in groups])
    graph = sparse.coo_array((np.ones(len(members)), (firsts, members)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)
