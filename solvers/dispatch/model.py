"""What every dispatch has in common: units, DC links, and a balance at each node.

A node is a set of buses that share one balance and one price, and is named by its first bus.
`nodal` and `zonal` add the limits on what the nodes inject into the AC grid.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.highs import Programme

DEVEX = 1
"""The pricing rule of the simplex. The default one pays dearly to restart after rows are added."""
TIE_BREAK_EUR_MWH = 1e-5
"""Keeps links, phase shifters and exchanges from moving for nothing. No price shows it."""


@dataclass(frozen=True)
class DispatchBounds:
    """What a dispatch starts from and may do, each by thing and period."""

    load: Floats
    lower: Floats
    upper: Floats
    link_flows: Floats
    """Where the links rest unless moving them pays."""
    turns: Floats
    """The same for the phase shifters, in degrees from `shift_deg`."""


class Model:
    """A Pyomo model under construction. Variables are indexed by thing and period."""

    def __init__(self, case: Case, bounds: DispatchBounds, periods: Sequence[int]) -> None:
        self.case, self.bounds, self.periods = case, bounds, list(periods)
        self.pyomo: Any = pyo.ConcreteModel()
        self._costs: list[Any] = []
        self._supply: dict[tuple[int, int], list[Any]] = defaultdict(list)
        self._nodes: Mapping[int, Ints] = {}
        self.pyomo.distance = pyo.VarList()
        self.pyomo.distance_floor = pyo.ConstraintList()
        self._add_units()
        self._add_links()
        self._add_shortfalls()

    def variable(self, name: str, things: Iterable[int], lower: Any, upper: Any) -> Any:
        """Bounds are by thing and period, or anything that broadcasts to that."""
        things = [int(thing) for thing in things]
        low, high = (self._lookup(bound, things) for bound in (lower, upper))
        variable = pyo.Var(things, self.periods, bounds=lambda _, n, t: (low[n, t], high[n, t]))
        self.pyomo.add_component(name, variable)
        return variable

    def cost(self, variable: Any, eur_mwh: Any) -> None:
        """Price a variable, by thing."""
        hours = self.case.hours.tolist()
        prices = eur_mwh.tolist() if np.ndim(eur_mwh) else defaultdict(lambda: eur_mwh)
        self._costs += [prices[n] * hours[t] * x for (n, t), x in variable.items()]

    def cost_of_moving(self, variable: Any, start: Floats, eur_mwh: Floats | float) -> None:
        """Price the distance from `start`, by thing. At a bound that is linear."""
        prices = np.broadcast_to(eur_mwh, len(start)).tolist()
        for (n, t), x in variable.items():
            origin, price = float(start[n, t]), prices[n] * float(self.case.hours[t])
            lower, upper = x.bounds
            if lower < origin < upper:
                distance = self.pyomo.distance.add()
                self.pyomo.distance_floor.add(distance - x >= -origin)
                self.pyomo.distance_floor.add(distance + x >= origin)
                self._costs.append(price * distance)
            else:
                self._costs.append((price if origin <= lower else -price) * x)

    def supply(self, variable: Any, buses: Ints, sign: int = 1) -> None:
        """Let a variable feed each thing's bus, or draw from it."""
        bus_of = buses.tolist()
        for (n, t), x in variable.items():
            self._supply[bus_of[n], t].append(x if sign > 0 else -x)

    def add_balances(self, nodes: Mapping[int, Ints], islands: Mapping[int, Ints]) -> None:
        """A node injects its supply less its load, and each island's injections cancel."""
        self._nodes = nodes
        supply: dict[tuple[int, int], list[Any]] = defaultdict(list)
        members = defaultdict(list)
        for (bus, t), terms in self._supply.items():
            supply[int(nodes[t][bus]), t] += terms
        load = {t: self.case.by_bus(nodes[t], self.bounds.load[:, t]) for t in self.periods}
        places = [(node, t) for t in self.periods for node in np.unique(nodes[t]).tolist()]
        injection = self.pyomo.injection = pyo.Var(places)
        for node, t in places:
            members[int(islands[t][node]), t].append(injection[node, t])
        self.pyomo.balance = pyo.Constraint(
            places, rule=lambda _, n, t: sum(supply[n, t]) - injection[n, t] == float(load[t][n])
        )
        self.pyomo.island = pyo.Constraint(
            list(members), rule=lambda _, island, t: sum(members[island, t]) == 0
        )

    def compile(self, what: str) -> Programme:
        self.pyomo.total_cost = pyo.Objective(expr=pyo.quicksum(self._costs))
        return Programme(self.pyomo, what, simplex_dual_edge_weight_strategy=DEVEX)

    def values(self, programme: Programme, name: str, count: int) -> Floats:
        """A variable's optimum by thing and period of this model; 0 for things that lack it."""
        variable = self.pyomo.component(name)
        if variable is None:
            return np.zeros((count, len(self.periods)))
        return self._spread(variable, programme.values(variable.values()), count)

    def prices(self, programme: Programme) -> Floats:
        """By bus and period: the dual of its node's balance, per MWh."""
        balance, count = self.pyomo.balance, len(self.case.network.buses)
        duals = self._spread(balance, programme.duals(balance.values()), count)
        nodes = np.column_stack([self._nodes[t] for t in self.periods])
        return np.take_along_axis(duals, nodes, axis=0) / self.case.hours[self.periods]

    def _add_units(self) -> None:
        """Each MWh of renewable output spares the penalty for curtailing it."""
        case, bounds = self.case, self.bounds
        output = self.variable("output", range(len(case.units)), bounds.lower, bounds.upper)
        spared = case.rules.curtailment_eur_mwh * case.is_kind("renewable")
        self.cost(output, case.unit_column("cost_eur_mwh") - spared)
        self.supply(output, case.unit_bus)

    def _add_links(self) -> None:
        case, (forward, reverse) = self.case, self.case.link_limits[..., None]
        flow = self.variable("link_flow", range(len(case.links)), -reverse, forward)
        self.cost_of_moving(flow, self.bounds.link_flows, TIE_BREAK_EUR_MWH)
        self.supply(flow, case.link_ends[0], -1)
        self.supply(flow, case.link_ends[1])

    def _add_shortfalls(self) -> None:
        """Whatever a bus must take or give can be cut at a penalty, so a balance always exists."""
        case, bounds, buses = self.case, self.bounds, np.arange(len(self.case.network.buses))
        for name, sign, bound in (("unserved", 1, bounds.upper), ("surplus", -1, bounds.lower)):
            of_units = case.by_bus(case.unit_bus, (-sign * bound).clip(min=0))
            forced = (sign * bounds.load).clip(min=0) + of_units
            cut = self.variable(name, buses[forced[:, self.periods].any(axis=1)], 0.0, forced)
            self.cost(cut, case.rules.unserved_eur_mwh)
            self.supply(cut, buses, sign)

    def _lookup(self, bound: Any, things: list[int]) -> dict[tuple[int, int], float]:
        rows = np.asarray(bound, float)[things] if np.ndim(bound) else bound
        table = np.broadcast_to(rows, (len(things), len(self.case.times)))[:, self.periods]
        keys = ((n, t) for n in things for t in self.periods)
        return dict(zip(keys, table.ravel().tolist(), strict=True))

    def _spread(self, component: Any, values: Floats, count: int) -> Floats:
        things, periods = np.array(list(component.keys()), int).reshape(-1, 2).T
        table = np.zeros((count, len(self.periods)))
        table[things, np.searchsorted(self.periods, periods)] = values
        return table
