"""The grid as it is: a balance at every bus, and a limit on every branch in every state.

Few of those limits ever bind, so none is written down at first. Each round adds the worst that
the optimum breaks and solves on from there. It ends when the optimum breaks none, and is then
also the optimum under all of them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.dispatch.forecast_errors import forecast_margins
from gridclock.solvers.dispatch.limits import SENSES, Binding, limit_name
from gridclock.solvers.dispatch.model import TIE_BREAK_EUR_MWH, Model
from gridclock.solvers.grid.cases import INTACT
from gridclock.solvers.highs import Programme
from gridclock.solvers.ties import first_max, ranks

TOLERANCE_MW = 1e-5
LIMITS_PER_ROUND = 20
"""For each period. Overloads come in clusters, and relieving the worst relieves most of them."""


class _Row(NamedTuple):
    t: int
    branch: int
    state: int


class Nodal:
    def __init__(
        self, model: Model, n_1: bool, with_shifters: bool = True, with_margins: bool = True
    ) -> None:
        case, periods = model.case, model.periods
        self._model, self._case = model, case
        self._states = {t: case.topology[t].states(n_1) for t in periods}
        self._limits = {t: self._limits_of(t, with_margins) for t in periods}
        self._rows: dict[_Row, int] = {}
        down, up = case.turn_range[:, :, None] * with_shifters
        turn = model.variable("turn", range(len(case.shifters)), down, up)
        model.cost_of_moving(turn, model.bounds.turns, TIE_BREAK_EUR_MWH)
        buses = np.arange(len(case.network.buses))
        islands = {t: case.topology[t].network.islands for t in periods}
        model.add_balances(dict.fromkeys(periods, buses), islands)

    def solve(self, programme: Programme) -> None:
        columns = {t: self._columns(programme, t) for t in self._model.periods}
        while True:
            programme.solve()
            known = len(self._rows)
            for t, own in columns.items():
                if broken := self._broken(t, programme.solution[own]):
                    self._add(programme, t, broken, own)
            if len(self._rows) == known:
                return

    def bindings(self, programme: Programme) -> Iterator[Binding]:
        duals, names = programme.row_duals(), self._case.network.branches
        for (t, branch, state), row in self._rows.items():
            if duals[row]:
                lost, sense = self._states[t].outages[state], SENSES[int(duals[row] > 0)]
                limit = (names[branch], None if lost == INTACT else names[lost], sense)
                price = abs(duals[row]) / self._case.hours[t]
                margin = self._limits[t][branch, state]
                yield Binding(t, "branch", limit_name(*limit), margin, price, *limit)

    def _limits_of(self, t: int, with_margins: bool) -> Floats:
        """By branch and state."""
        states, limits = self._states[t], self._case.network.limit_mw[:, None]
        if with_margins and self._case.rules.forecast_error:
            return (limits - forecast_margins(self._case, t, states)).clip(min=0)
        return np.broadcast_to(limits, states.lodf.shape)

    def _columns(self, programme: Programme, t: int) -> Ints:
        """What drives a period's flows: each bus's injection, then each phase shifter's turn."""
        pyomo, case = self._model.pyomo, self._case
        injections = [pyomo.injection[bus, t] for bus in range(len(case.network.buses))]
        turns = [pyomo.turn[shifter, t] for shifter in range(len(case.shifters))]
        return programme.columns(injections + turns)

    def _broken(self, t: int, drivers: Floats) -> list[_Row]:
        """The most overloaded branches, each in its worst state.

        Of those that tie only the first is taken, so that a limit is never priced on its twin.
        """
        injections, turns = np.split(drivers, [len(self._case.network.buses)])
        flows = self._states[t].flows(self._case.flows(t, injections, turns))
        excess = abs(flows) - self._limits[t]
        over = np.flatnonzero(excess.max(axis=1) > TOLERANCE_MW)
        places = zip(over.tolist(), first_max(excess[over], axis=1).tolist(), strict=True)
        rows = [row for place in places if (row := _Row(t, *place)) not in self._rows]
        order = ranks([-excess[row.branch, row.state] for row in rows])
        return [rows[n] for n in np.unique(order, return_index=True)[1][:LIMITS_PER_ROUND]]

    def _add(self, programme: Programme, t: int, rows: list[_Row], columns: Ints) -> None:
        """Flow under an outage = the branch's own flow + LODF x the flow of the lost branch."""
        _, branches, states = np.array(rows).T
        lost, lodf = self._states[t].outages[states], self._states[t].lodf[branches, states]
        terms = self._flow_terms(t, branches) + lodf[:, None] * self._flow_terms(t, lost)
        factors, driven = sparse.csr_array(terms[:, :-1]), terms[:, -1]
        matrix = sparse.csr_array(
            (factors.data, columns[factors.indices], factors.indptr),
            shape=(len(rows), len(programme.solution)),
        )
        limits = self._limits[t][branches, states]
        added = programme.add_rows(matrix, -limits - driven, limits - driven)
        self._rows.update(zip(rows, added.tolist(), strict=True))

    def _flow_terms(self, t: int, branches: Ints) -> Floats:
        """Each branch's flow per unit of each driver, and last its flow when all of them are 0."""
        topology, network = self._case.topology[t], self._case.topology[t].network
        idle = self._case.idle_flows(t)[branches]
        return np.column_stack([network.ptdf(branches), topology.flow_per_degree[branches], idle])
