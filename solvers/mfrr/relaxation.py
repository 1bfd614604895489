"""The auction with every bid fully divisible and no groups: a bound, and a first valid result."""

import numpy as np
from scipy import sparse

from gridclock.solvers.arrays import Floats
from gridclock.solvers.highs import Programme
from gridclock.solvers.mfrr.auction import SURPLUS, Allocation, Auction
from gridclock.solvers.mfrr.model import network_model
from gridclock.solvers.mfrr.ranking import minimise, minimise_in_turn


class Relaxation:
    """A linear programme. Its thousands of offers join the compiled network as plain columns."""

    def __init__(self, auction: Auction, what: str) -> None:
        self._auction = auction
        model, count = network_model(auction), len(auction.area)
        self._programme = programme = Programme(model, what, presolve="off")
        self._flows = programme.columns(model.flow.values())
        self._offers = programme.highs.getNumCol() + np.arange(count)
        programme.highs.addVars(count, np.zeros(count), auction.volume_mw)
        areas = auction.network.areas
        rows = np.append(auction.area, np.arange(areas))
        columns = np.append(self._offers, programme.columns(model.export.values()))
        balance = sparse.coo_array((np.append(auction.sign, -np.ones(areas)), (rows, columns)))
        self._balances = programme.add_rows(balance, np.zeros(areas), np.zeros(areas))
        self._costs = np.zeros((len(auction.offer_costs), programme.highs.getNumCol()))
        self._costs[:, self._offers] = auction.offer_costs
        self._costs[:, self._flows] = auction.flow_costs
        self._costs[SURPLUS, self._offers] = auction.sign * auction.limit_price_eur_mwh

    def marginal_prices(self) -> Floats:
        """By area. They only tell which bids are near the price; no result depends on them."""
        solution = minimise(self._programme.highs, self._costs[SURPLUS], self._programme.what)
        return np.asarray(np.array(solution.row_dual)[self._balances])

    def optimum(self) -> Allocation:
        """No valid result ranks above this one."""
        values = minimise_in_turn(self._programme.highs, self._costs, self._programme.what)
        return Allocation(values[self._offers], values[self._flows])

    def made_valid(self, allocation: Allocation) -> Allocation:
        """Withdraw the bids whose rules an optimum breaks, and solve again until it breaks none.

        Prices exist for what is left: a linear optimum holds no trade that loses money.
        """
        while len(wrong := self._offers[self._auction.breaches(allocation.mw)]):
            nothing = np.zeros(len(wrong))
            self._programme.highs.changeColsBounds(len(wrong), wrong, nothing, nothing)
            allocation = self.optimum()
        return allocation
