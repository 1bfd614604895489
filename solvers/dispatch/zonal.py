"""The grid as a zonal market sees it: copper plates, and limits on the trade between them.

A zone that spans several synchronous islands has a node in each, joined only by its DC links.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.dispatch.borders import Borders, link_directions, net
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.limits import Binding
from gridclock.solvers.dispatch.model import TIE_BREAK_EUR_MWH, Model
from gridclock.solvers.highs import Programme


def market_islands(case: Case, t: int) -> Ints:
    """With no branches known, the market takes the grid to be one island."""
    network = case.topology[t].network
    return np.zeros_like(network.islands) if network.branches.empty else network.islands


def zonal_nodes(case: Case, t: int) -> Ints:
    """For each bus, the first bus that shares its zone and its island."""
    part = market_islands(case, t) * len(case.zones) + case.bus_zone
    _, first, which = np.unique(part, return_index=True, return_inverse=True)
    return np.asarray(first[which], np.int64)


class Uniform:
    """No limit on trade but that of the DC links between islands."""

    def __init__(self, model: Model) -> None:
        self._model, self._case = model, model.case
        self._nodes = {t: zonal_nodes(model.case, t) for t in model.periods}
        model.add_balances(self._nodes, {t: market_islands(model.case, t) for t in model.periods})

    def solve(self, programme: Programme) -> None:
        programme.solve()

    def bindings(self, programme: Programme) -> Iterator[Binding]:
        return iter(())


class Zonal(Uniform):
    """Net position = exchanges on NTC borders + position in the domain + what was allocated."""

    def __init__(self, model: Model, borders: Borders, domain: Mapping[int, pd.DataFrame]) -> None:
        super().__init__(model)
        self._hubs, self._domain = borders.hubs, domain
        self._borders = {t: borders[t] for t in model.periods}
        self._count = len(self._case.zones)
        self._add_ntc(borders)
        self._add_domain()
        model.pyomo.net_position = pyo.Constraint(
            range(self._count), model.periods, rule=self._net_position
        )

    def exchanges(self, programme: Programme) -> Floats:
        """By zone, zone and period: the market's net exchange on the NTC borders."""
        gross = self._model.values(programme, "exchange", self._count**2)
        return np.dstack([net(period.reshape(self._count, -1)) for period in gross.T])

    def bindings(self, programme: Programme) -> Iterator[Binding]:
        pyomo, case = self._model.pyomo, self._case
        savings = -programme.reduced_costs(pyomo.exchange.values())
        for ((pair, t), exchange), saving in zip(pyomo.exchange.items(), savings, strict=True):
            a, b = divmod(pair, self._count)
            if saving > 0 and self._borders[t].has_ntc[a, b]:
                name = f"{case.zones[a]} to {case.zones[b]}"
                yield Binding(t, "ntc", name, exchange.ub, saving / case.hours[t])
        for (n, t), dual in zip(pyomo.cnec, programme.duals(pyomo.cnec.values()), strict=True):
            if dual:
                row = self._domain[t].iloc[n]
                price, limit = -dual / case.hours[t], row[["branch", "outage", "sense"]]
                yield Binding(t, "cnec", row["cnec"], row["ram_mw"], price, *limit)

    def _add_ntc(self, borders: Borders) -> None:
        """A pair of zones is numbered exporter x zones + importer."""
        model, room = self._model, np.zeros((self._count**2, len(self._case.times)))
        for t, at in self._borders.items():
            allocated = at.allocated * ~self._hubs.within
            room[:, t] = (at.has_ntc * (at.ntc - borders.reserved[t] - allocated)).ravel()
        pairs = np.flatnonzero(np.any([at.has_ntc for at in self._borders.values()], axis=0))
        model.cost(model.variable("exchange", pairs, 0.0, room.clip(min=0)), TIE_BREAK_EUR_MWH)
        linked = [
            (a, b, t)
            for t, at in self._borders.items()
            for a, b in np.argwhere(np.triu(at.link_capacity)).tolist()
        ]
        model.pyomo.links_follow = pyo.Constraint(linked, rule=self._links_follow)

    def _links_follow(self, _: Any, a: int, b: int, t: int) -> Any:
        at, zones = self._borders[t], self._case.bus_zone[self._case.link_ends]
        carried = self._link_sum(link_directions(zones, a, b) * at.outside_links, t)
        allocated = float(at.allocated[a, b] * ~self._hubs.within[a, b])
        return carried == float(at.link_share[a, b]) * (self._net_exchange(a, b, t) + allocated)

    def _add_domain(self) -> None:
        model, hubs = self._model, self._hubs
        pyomo, (down, up) = model.pyomo, self._case.turn_range[:, :, None]
        position = model.variable("position", hubs.zones, -np.inf, np.inf)
        turn = model.variable("turn", hubs.shifters, down, up)
        model.cost_of_moving(turn, model.bounds.turns, TIE_BREAK_EUR_MWH)
        pyomo.cnec = pyo.Constraint(pyo.Any)
        axes = ((position, hubs.zones), (pyomo.link_flow, hubs.links), (turn, hubs.shifters))
        for t in filter(self._domain.__contains__, model.periods):
            point = [variable[n, t] for variable, things in axes for n in things.tolist()]
            rows = self._domain[t][[*hubs.columns, "ram_mw"]].to_numpy(float).tolist()
            for n, (*factors, ram) in enumerate(rows):
                flow = sum(factor * x for factor, x in zip(factors, point, strict=True))
                pyomo.cnec[n, t] = flow <= ram

    def _net_position(self, _: Any, zone: int, t: int) -> Any:
        """The positions in the domain sum to 0 because the islands balance."""
        case, pyomo, at = self._case, self._model.pyomo, self._borders[t]
        nodes = np.unique(self._nodes[t][case.bus_zone == zone]).tolist()
        starts, ends = case.bus_zone[case.link_ends] == zone
        export = sum(pyomo.injection[n, t] for n in nodes) + self._link_sum(starts * 1.0 - ends, t)
        partners = np.flatnonzero(at.has_ntc[zone]).tolist()
        traded = sum(self._net_exchange(zone, other, t) for other in partners)
        if zone in self._hubs.zones:
            traded += pyomo.position[zone, t]
        return export - traded == float(at.allocated[zone].sum())

    def _net_exchange(self, a: int, b: int, t: int) -> Any:
        exchange = self._model.pyomo.exchange
        return exchange[a * self._count + b, t] - exchange[b * self._count + a, t]

    def _link_sum(self, weights: Floats, t: int) -> Any:
        flow = self._model.pyomo.link_flow
        return sum(float(weights[n]) * flow[n, t] for n in np.flatnonzero(weights).tolist())


def shared_out(case: Case, t: int, flows: Floats, resting: Floats, hub_links: Ints) -> Floats:
    """Spread the change on parallel links by the room that each has, as the market cannot tell."""
    flows, ends = flows.copy(), zonal_nodes(case, t)[case.link_ends]
    is_free = ~np.isin(np.arange(len(flows)), hub_links) & (ends[0] != ends[1])
    for a, b in np.unique(np.sort(ends[:, is_free], axis=0), axis=1).T:
        along = link_directions(ends, a, b) * is_free
        change = along @ (flows - resting)
        pushed = along * np.sign(change)
        room = (case.link_limit_along(pushed) - pushed * resting).clip(min=0) * abs(pushed)
        shares = room / room.sum() if room.any() else room
        flows = np.where(along != 0, resting + along * change * shares, flows)
    return flows


def cut_in_proportion(case: Case, t: int, unserved: Floats) -> Floats:
    """Spread each node's unserved load over its buses, which the market cannot tell apart."""
    nodes, load = zonal_nodes(case, t), case.load[:, t].clip(min=0)
    cut, whole = (case.by_bus(nodes, values)[nodes] for values in (unserved, load))
    return np.asarray(np.divide(cut * load, whole, out=unserved.copy(), where=whole > 0))
