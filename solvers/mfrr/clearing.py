"""Find the optimum of one auction, rank by rank."""

from dataclasses import dataclass
from time import monotonic
from typing import NamedTuple

import numpy as np

from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.highs import SolverError
from gridclock.solvers.mfrr.auction import DEMAND, SURPLUS, TIES, TOLERANCES, Allocation, Auction
from gridclock.solvers.mfrr.core import Core, CoreProblem
from gridclock.solvers.mfrr.relaxation import Relaxation

DECIMALS = 6


class Gap(NamedTuple):
    """How far a result that was cut short may lie from the optimum."""

    demand_mw: float
    surplus_eur_h: float
    """NaN while more demand might be satisfied, since surplus only ranks after that."""


class Clearing(NamedTuple):
    allocation: Allocation
    gap: Gap | None = None
    """None for a proven optimum."""


def clear(auction: Auction, what: str, time_limit_s: float) -> Clearing:
    """The valid result that ranks highest. `what` names the auction in an error."""
    deadline = monotonic() + time_limit_s
    if len(np.unique(auction.sign)) < 2:
        return Clearing(Allocation(0 * auction.volume_mw, np.zeros(len(auction.network.tail))))
    relaxation = Relaxation(auction, what)
    marginal_prices = relaxation.marginal_prices()
    linear = relaxation.optimum()
    best = relaxation.made_valid(linear)
    first_rank = auction.first_difference(best, linear)
    if first_rank is None:
        return Clearing(_rounded(best))
    core = Core(auction, linear.mw, marginal_prices)
    core.open(np.abs(best.mw - linear.mw) > NOISE_MW)
    search = _Search(core, what, deadline, best, auction.costs(linear))
    is_proven = all(search.settle(rank) for rank in range(first_rank, TIES))
    if is_proven and _has_ties(core, search.best):
        search.settle(TIES)
    return Clearing(_rounded(search.best), None if is_proven else search.gap())


@dataclass
class _Search:
    core: Core
    what: str
    deadline: float
    best: Allocation
    """The best valid result so far."""
    bound: Floats
    """No valid result ranks above these costs."""
    problem: CoreProblem | None = None

    def settle(self, rank: int) -> bool:
        """Make `best` optimal in a rank, as it is in those before. False if time runs out."""
        core = self.core
        while (seconds := self.deadline - monotonic()) > 0:
            self.problem = self.problem or CoreProblem(core, self.what)
            candidate, is_proven = self.problem.solve(rank, self.best, seconds)
            if candidate is None:
                break
            if is_proven:
                self.bound[rank] = candidate.costs[rank]
            size = core.size()
            if not core.exclude(candidate):
                self.best = core.auction.better(self.best, candidate.allocation)
                return is_proven
            if not is_proven:
                break
            if core.size() == size:
                raise SolverError(f"{self.what} was not solved: its numbers are too far apart.")
            self.problem = None
            if self._excess()[rank] <= TOLERANCES[rank]:
                return True
        return False

    def gap(self) -> Gap:
        demand_mw, surplus = self._excess()[[DEMAND, SURPLUS]].clip(min=0).round(DECIMALS)
        return Gap(demand_mw, surplus if demand_mw <= TOLERANCES[DEMAND] else np.nan)

    def _excess(self) -> Floats:
        return self.core.auction.costs(self.best) - self.bound


def _has_ties(core: Core, best: Allocation) -> bool:
    """Whether a bid that needs a binary shares its price with an offer that could replace it."""
    auction = core.auction
    price, is_lumpy = auction.price_eur_mwh, core.is_open & ~auction.is_divisible
    is_touched, has_rest = best.mw > NOISE_MW, best.mw < auction.volume_mw - NOISE_MW
    can_rise = np.where(auction.sign > 0, has_rest, is_touched) & core.is_open
    can_fall = np.where(auction.sign > 0, is_touched, has_rest) & core.is_open
    rising, falling = np.flatnonzero(can_rise)[:, None], np.flatnonzero(can_fall)
    is_pair = (price[rising] == price[falling]) & (rising != falling)
    reach = auction.network.reach(auction.network.has_room(best.flow_mw))
    is_pair &= reach[auction.area[rising], auction.area[falling]]
    return bool((is_pair & (is_lumpy[rising] | is_lumpy[falling])).any())


def _rounded(allocation: Allocation) -> Allocation:
    """Free of floating-point dust, and still far finer than what counts as room on a border."""
    return Allocation(*(np.round(values, DECIMALS + 3) + 0.0 for values in allocation))
