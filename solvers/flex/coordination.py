"""Buy each MW of relief on the transmission grid from whichever is cheaper: bids or redispatch.

Redispatch follows the market and makes the grid hold whatever it has left. So the market need not
guard the branches: it minimises its own cost plus that of the redispatch which remains. That cost
is convex in the awards, and is learnt by Benders' method: clear, ask redispatch for its cost and
slope at the result, add that plane as a lower bound, and clear again until the bound is met.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Self

import numpy as np

from gridclock.settings.flex import FlexSettings
from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.flex.clearing import clear
from gridclock.solvers.flex.grid import Grid
from gridclock.solvers.flex.purchase import Clearing, CostPlane, Purchase
from gridclock.solvers.flex.ranking import relative_gap
from gridclock.solvers.flex.systems import Systems
from gridclock.solvers.redispatch.quotes import Quote, Quotes
from gridclock.solvers.ties import first_min

MOST_ROUNDS = 40
SETTLED_EUR = 1e-3


@dataclass
class Redispatch:
    """The redispatch of one quarter-hour, as the market sees it."""

    quote: Callable[[Floats], Quote]
    """Given the injections by bus."""
    bus_of_node: Ints
    elements: Mask
    """Those that redispatch secures: the monitored branches whose flow the schedules give."""
    branches: Ints
    """Their places among all branches."""
    injected: Floats
    """By bus: what the slower products have bought."""

    @classmethod
    def of(cls, quotes: Quotes | None, systems: Systems, time: datetime) -> Self | None:
        """None where the market has a transmission system of its own, or no schedules."""
        if quotes is None or not systems.buses_serve or time not in quotes.times:
            return None
        network, elements = quotes.case.network, systems.scheduled_branches(time)
        return cls(
            partial(quotes.at, quotes.case.times.get_loc(time)),
            network.buses.get_indexer(systems.top_nodes),
            elements,
            network.branches.get_indexer(systems.elements["element"][elements]),
            np.zeros(len(network.buses)),
        )

    def clear(self, purchase: Purchase, rules: FlexSettings) -> tuple[Purchase, Clearing]:
        """The clearing, and the purchase as it stands once redispatch has done its part."""
        (grid,) = purchase.situations
        unguarded = replace(grid, limit_mw=np.where(self.elements, np.inf, grid.limit_mw))
        best, quote = self._least_cost(replace(purchase, situations=[unguarded]), rules)
        spared = max(self.quote(self.injected).cost_eur - quote.cost_eur, 0.0)
        self.injected = self._injections(purchase, best)
        after = self._with_branch_flows(grid, best.situations[0].flow_mw, quote)
        before = after.after(purchase.node, -purchase.sign * best.awards_mw)
        clearing = replace(best, situations=[after], spared_eur=spared)
        return replace(purchase, situations=[before]), clearing

    def _least_cost(self, purchase: Purchase, rules: FlexSettings) -> tuple[Clearing, Quote]:
        """Redispatch that would save money counts as free, lest bids be bought to make way."""
        tried: list[tuple[float, Clearing, Quote]] = []
        for _ in range(MOST_ROUNDS):
            clearing = clear(purchase, rules)
            awards, quote = clearing.awards_mw, self.quote(self._injections(purchase, clearing))
            expected = max([0.0, *(plane.at(awards) for plane in purchase.redispatch_cost)])
            cost = max(quote.cost_eur, 0.0)
            if cost <= expected + SETTLED_EUR or purchase.bids.empty:
                return clearing, quote
            tried.append((float(purchase.price_eur_mw @ awards) + cost, clearing, quote))
            slopes = purchase.sign * quote.slope_eur_mw[self.bus_of_node[purchase.node]]
            plane = CostPlane(cost - float(slopes @ awards), slopes)
            purchase = replace(purchase, redispatch_cost=(*purchase.redispatch_cost, plane))
        total, clearing, quote = tried[int(first_min([entry[0] for entry in tried]))]
        bound = tried[-1][0] - cost + expected
        return replace(clearing, gap_pct=100 * relative_gap(total, bound)), quote

    def _injections(self, purchase: Purchase, clearing: Clearing) -> Floats:
        buses, mw = self.bus_of_node[purchase.node], purchase.sign * clearing.awards_mw
        return self.injected + np.bincount(buses, mw, len(self.injected))

    def _with_branch_flows(self, grid: Grid, flow_mw: Floats, quote: Quote) -> Grid:
        flow_mw = flow_mw.copy()
        flow_mw[self.elements] = quote.flows[self.branches]
        return replace(grid, flow_mw=flow_mw)
