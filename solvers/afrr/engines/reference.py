"""The rules as a Pyomo model, solved once for each objective. Slow, and meant to be read."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from gridclock.solvers.afrr.problem import Limits, Problem
from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.highs import solve

TOLERANCE = 1e-7
WHAT = "A cycle of the replay"


class ReferenceEngine:
    def flows(self, problem: Problem) -> Floats:
        cycles = range(len(problem.demand_mw))
        flows = [_clear(problem, cycle) for cycle in cycles]
        return np.reshape(flows, problem.limits.border_mw.shape)

    def price_areas(self, limits: Limits, flows: Floats, negligible_mw: float) -> Ints:
        labels = np.zeros((len(flows), limits.borders.areas), np.int64)
        for cycle, label in enumerate(labels):
            model, firsts = _changes(limits, flows, cycle, negligible_mw), list[int]()
            for area in range(len(label)):
                partners = (
                    first
                    for first in firsts
                    if _can_send(model, first, area) and _can_send(model, area, first)
                )
                label[area] = next(partners, area)
                firsts += [area] if label[area] == area else []
        return labels


def _clear(problem: Problem, cycle: int) -> list[float]:
    ladder, width_mw = problem.ladder, _step_widths(problem, cycle)
    model = _model(problem, cycle, width_mw)
    shortages = {key: mw for key, mw in width_mw.items() if key[0] in (0, ladder.last_step)}
    bids = {key: mw for key, mw in width_mw.items() if key not in shortages}
    cost = {key: ladder.price[key[0]] * (1 if key[0] >= ladder.zero else -1) for key in bids}
    toll = problem.limits.borders.toll_cost

    _minimise(model, sum(model.used[key] for key in shortages))
    _share_evenly(model, shortages)
    _minimise(model, sum(model.used[key] for key in bids))
    _minimise(model, sum(cost[key] * model.used[key] for key in bids))
    _minimise(model, sum(model.flow.values()))
    _share_evenly(model, bids)
    _minimise(model, sum(toll[border] * flow for border, flow in model.flow.items()))
    return [flow.value for flow in model.flow.values()]


def _step_widths(problem: Problem, cycle: int) -> dict[tuple[int, int], float]:
    """By step and area: the volume of its bids, of its elastic demand or of its shortage."""
    ladder, elastic_mw = problem.ladder, problem.elastic_mw[cycle]
    is_above = np.arange(len(ladder.rung_mw))[:, None] > ladder.step_of(elastic_mw)
    rung_mw = ladder.rung_mw + elastic_mw * (is_above == (elastic_mw > 0))
    width_mw = np.diff(rung_mw.clip(problem.floor_mw[cycle], problem.ceiling_mw[cycle]), axis=0)
    return {(step, area): width_mw[step, area] for step, area in np.argwhere(width_mw).tolist()}


def _model(problem: Problem, cycle: int, width_mw: Mapping[tuple[int, int], float]) -> Any:
    """Every constraint is an equation, so the bounds of the variables are all that can bind."""
    limits, borders = problem.limits, problem.limits.borders
    least_mw, most_mw = limits.least_mw[cycle], limits.most_mw[cycle]
    model = pyo.ConcreteModel()
    model.used = pyo.Var(list(width_mw), bounds=lambda _, *key: (0, width_mw[key]))
    model.flow = pyo.Var(
        range(len(most_mw)), bounds=lambda _, b: (min(least_mw[b], most_mw[b]), most_mw[b])
    )
    model.room = pyo.VarList(domain=pyo.NonNegativeReals)
    model.rules = pyo.ConstraintList()
    for area, demand_mw in enumerate(problem.demand_mw[cycle]):
        residual = sum(
            used if step >= problem.ladder.zero else -used
            for (step, home), used in model.used.items()
            if home == area
        )
        _require(model, residual - _weighted(borders.incidence[:, area], model.flow), demand_mw)
    for counted, limit_mw in zip(borders.profiles, limits.profile_mw[cycle], strict=True):
        if limit_mw < np.inf:
            _require(model, _weighted(counted, model.flow) + model.room.add(), limit_mw)
    return model


def _minimise(model: Any, objective: Any) -> None:
    """Solve, and pin each variable whose reduced cost says that every optimum has it there.

    What stays free is exactly the set of optima, so later objectives need no slack on this one.
    """
    if pyo.is_constant(objective):
        return
    model.del_component("objective")
    model.objective = pyo.Objective(expr=objective)
    programme = solve(model, WHAT, presolve="off")
    variables = list(model.component_data_objects(pyo.Var))
    reduced_cost = np.append(programme.highs.getSolution().col_dual, 0.0)
    for variable, column in zip(variables, programme.columns(variables), strict=True):
        if abs(reduced_cost[column]) > TOLERANCE:
            _pin(variable)


def _share_evenly(model: Any, width_mw: Mapping[tuple[int, int], float]) -> None:
    """Make the largest used share of these widths as small as possible, then the next."""
    while free := [k for k in width_mw if model.used[k].ub - model.used[k].lb > TOLERANCE]:
        model.largest = pyo.Var(bounds=(0, None))
        model.spare = pyo.Var(free, bounds=(0, None))
        model.shares = pyo.ConstraintList()
        for key in free:
            model.shares.add(model.used[key] + model.spare[key] == width_mw[key] * model.largest)
        _minimise(model, model.largest * sum(width_mw[key] for key in free))
        for key in free:
            if model.spare[key].ub is not None or model.largest.value < TOLERANCE:
                _pin(model.used[key])
        for name in ("objective", "shares", "spare", "largest"):
            model.del_component(name)


def _changes(limits: Limits, flows: Floats, cycle: int, negligible_mw: float) -> Any:
    """The small changes of the flows that the limits allow, and the exports that they cause."""
    borders = limits.borders
    may_rise = (limits.most_mw - flows)[cycle] >= negligible_mw
    may_fall = (flows - limits.least_mw)[cycle] >= negligible_mw
    model = pyo.ConcreteModel()
    model.change = pyo.Var(
        range(len(may_rise)),
        bounds=lambda _, b: (None if may_fall[b] else 0, None if may_rise[b] else 0),
    )
    model.room = pyo.VarList(domain=pyo.NonNegativeReals)
    model.sent = pyo.Var(bounds=(0, 1))
    model.sends = pyo.Param(range(borders.areas), mutable=True, default=0)
    model.rules = pyo.ConstraintList()
    for area in range(borders.areas):
        export = _weighted(borders.incidence[:, area], model.change)
        _require(model, export - model.sends[area] * model.sent, 0)
    for counted in borders.profiles[limits.profile_room_mw(flows)[cycle] < negligible_mw]:
        _require(model, _weighted(counted, model.change) + model.room.add(), 0)
    model.objective = pyo.Objective(expr=-model.sent)
    return model


def _can_send(model: Any, sender: int, receiver: int) -> bool:
    for area in model.sends.index_set():
        model.sends[area] = (area == sender) - (area == receiver)
    solve(model, WHAT, presolve="off")
    return bool(model.sent.value > 0.5)


def _weighted(weights: Floats, variables: Any) -> Any:
    return sum(weights[n] * variables[n] for n in np.flatnonzero(weights).tolist())


def _require(model: Any, expression: Any, value: float) -> None:
    if not pyo.is_constant(expression):
        model.rules.add(expression == value)


def _pin(variable: Any) -> None:
    variable.bounds = (variable.value, variable.value)
