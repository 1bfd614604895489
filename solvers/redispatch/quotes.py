"""What redispatch would cost in a period, given what the flexibility market injects."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import LEAST_OVERLOAD_MW, NOISE_MW, Floats, totals
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.redispatch.remedies import (
    bounds_of,
    charges_eur_mwh,
    remedy_for,
)


@dataclass(frozen=True)
class Quote:
    cost_eur: float
    """With the penalties for curtailment and for what is cut. 0 if the grid holds as it is."""
    slope_eur_mw: Floats
    """By bus: what one more MW injected there adds to the cost."""
    flows: Floats
    """By branch, in the intact grid, after the moves."""


class Quotes:
    """Redispatch is a linear programme, so its cost is convex in the injections."""

    def __init__(self, before: State, times: pd.DatetimeIndex) -> None:
        """`times` are the starts of those periods that redispatch will see."""
        self.case, self.times, self._before = before.case, times, before
        self._known: dict[object, Quote] = {}

    def at(self, t: int, injections: Floats) -> Quote:
        """`injections` are by bus. What they leave unbalanced is spread as any gap is."""
        if (key := (self._before.signature(t), injections.tobytes())) not in self._known:
            self._known[key] = self._quote(self._with(t, injections))
        return self._known[key]

    def _with(self, t: int, injections: Floats) -> State:
        before = self._before
        case = self.case.only(t, self.case.load[:, t] - injections)
        return State(case, before.output[:, [t]], before.link_flows[:, [t]], before.turns[:, [t]])

    def _quote(self, state: State) -> Quote:
        case, network = state.case, state.case.topology[0].network
        if (remedy := remedy_for(state, bounds_of(state), 0)) is None:
            return Quote(0.0, np.zeros(len(network.buses)), self._within_limits(state))
        found, hours = remedy.dispatch, float(case.hours[0])
        moves = (found.output - state.output)[:, 0]
        cut = found.unserved.sum() + found.surplus.sum()
        cost = self._unit_costs @ moves + charges_eur_mwh(case) @ abs(moves)
        price, count = found.price[:, 0], len(network.references)
        after = replace(state, output=found.output, link_flows=found.link_flow, turns=found.turn)
        weight = totals(network.islands, count, case.capacity).clip(min=NOISE_MW)
        taken_up_at = totals(network.islands, count, case.capacity * price) / weight
        return Quote(
            hours * float(cost + case.rules.unserved_eur_mwh * cut),
            hours * (taken_up_at[network.islands] - price),
            self._within_limits(after),
        )

    @cached_property
    def _unit_costs(self) -> Floats:
        spared = self.case.rules.curtailment_eur_mwh * self.case.is_kind("renewable")
        return self.case.unit_column("cost_eur_mwh") - spared

    def _within_limits(self, state: State) -> Floats:
        """An overload that redispatch takes for rounding is none for the market either."""
        flows, limits = state.flows(0), self.case.network.limit_mw
        return np.where(
            abs(flows) <= limits + LEAST_OVERLOAD_MW, flows.clip(-limits, limits), flows
        )
