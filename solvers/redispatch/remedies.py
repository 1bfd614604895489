"""Move units from their schedules, at least cost, until the grid holds, one period at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridclock.core.errors import InputError
from gridclock.solvers.arrays import LEAST_OVERLOAD_MW, Floats
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.heat import add_heat
from gridclock.solvers.dispatch.hubs import chosen_zones
from gridclock.solvers.dispatch.least_cost import Dispatch, optimum
from gridclock.solvers.dispatch.model import DispatchBounds, Model
from gridclock.solvers.dispatch.nodal import Nodal
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.highs import InfeasibleError
from gridclock.solvers.redispatch.storage import Levels
from gridclock.solvers.ties import first_max


class Overload(NamedTuple):
    branch: int
    state: int
    excess_mw: float


@dataclass(frozen=True)
class Remedy:
    """A period's overloads, each branch in its worst state, and the dispatch that ends them."""

    overloads: list[Overload]
    overload_mw: float
    """The largest, of a branch or of a DC link."""
    dispatch: Dispatch


def redispatch(before: State, levels: Levels) -> dict[int, Remedy]:
    """The periods that need it. Those that are alike are solved once."""
    free = bounds_of(before)
    known: dict[object, Remedy | None] = {}
    remedies = {}
    for t in before.case.periods:
        bounds = levels.limit(free, t)
        alike = (before.signature(t), bounds.lower[:, t].tobytes(), bounds.upper[:, t].tobytes())
        if alike not in known:
            known[alike] = remedy_for(before, bounds, t)
        if remedy := known[alike]:
            remedies[t] = remedy
        levels.advance(t, remedy.dispatch.output[:, 0] if remedy else before.output[:, t])
    return remedies


def remedy_for(before: State, bounds: DispatchBounds, t: int) -> Remedy | None:
    """None if the grid holds and every unit can keep its schedule."""
    overloads, output = _overloads(before, t), before.output[:, t]
    on_links = abs(before.link_flows[:, t]) - before.case.link_limit_along(before.link_flows[:, t])
    worst = max([0.0, *(found.excess_mw for found in overloads), *on_links])
    forced = abs(output - output.clip(bounds.lower[:, t], bounds.upper[:, t])).sum()
    if max(worst, forced) <= LEAST_OVERLOAD_MW:
        return None
    return Remedy(overloads, worst, _solve(before, bounds, t))


def charges_eur_mwh(case: Case) -> Floats:
    """By unit, for each MWh moved. Curtailment bears its own price instead."""
    return np.where(case.is_kind("renewable"), 0.0, case.settings.redispatch.charge_eur_mwh)


def _overloads(before: State, t: int) -> list[Overload]:
    case = before.case
    flows = case.topology[t].states(case.settings.redispatch.n_1).flows(before.flows(t))
    excess = abs(flows) - case.network.limit_mw[:, None]
    return [
        Overload(int(branch), int(first_max(excess[branch])), float(excess[branch].max()))
        for branch in np.flatnonzero(excess.max(axis=1) > LEAST_OVERLOAD_MW)
    ]


def bounds_of(before: State) -> DispatchBounds:
    """Renewables only go down, and storage only towards 0.

    A schedule outside a unit's range may stay, but go no further. The gap between schedules and
    loads stays where the power flow puts it, so moves cancel.
    """
    case, scheduled = before.case, before.output
    zones = chosen_zones(case, case.settings.redispatch.zones, "redispatch.zones")
    may_move, is_store = zones[case.bus_zone[case.unit_bus], None], case.is_kind("storage")[:, None]
    least = np.where(is_store, 0.0, np.minimum(case.unit_column("min_mw")[:, None], case.available))
    most = np.select([is_store, case.is_kind("thermal")[:, None]], [0.0, case.available], scheduled)
    gaps = np.column_stack([before.injections(t) - before.unbalanced(t) for t in case.periods])
    return DispatchBounds(
        load=case.load - gaps.round(9),
        lower=np.where(may_move, np.minimum(least, scheduled), scheduled),
        upper=np.where(may_move, np.maximum(most, scheduled), scheduled),
        link_flows=before.link_flows,
        turns=before.turns,
    )


def _solve(before: State, bounds: DispatchBounds, t: int) -> Dispatch:
    case, rules = before.case, before.case.settings.redispatch
    model = Model(case, bounds, [t])
    model.cost_of_moving(model.pyomo.output, before.output, charges_eur_mwh(case))
    add_heat(model)
    if not rules.cross_zonal:
        _keep_net_positions(model, before.output[:, t], t)
    try:
        return optimum(model, Nodal(model, rules.n_1, with_margins=False), "Redispatch")
    except InfeasibleError:
        raise InputError(
            f"No redispatch makes the grid hold at {case.when(t)}, even with load cut.",
            "Check for phase shifts that overload a branch on their own, "
            "or set redispatch.cross_zonal = true.",
        ) from None


def _keep_net_positions(model: Model, scheduled: Floats, t: int) -> None:
    case, pyomo = model.case, model.pyomo
    changes: list[list[object]] = [[] for _ in case.zones]
    for unit, bus in enumerate(case.unit_bus):
        changes[case.bus_zone[bus]].append(pyomo.output[unit, t] - float(scheduled[unit]))
    for sign, cut in ((1, pyomo.unserved), (-1, pyomo.surplus)):
        for (bus, _), x in cut.items():
            changes[case.bus_zone[bus]].append(sign * x)
    pyomo.net_position = pyo.ConstraintList()
    for terms in filter(None, changes):
        pyomo.net_position.add(pyo.quicksum(terms) == 0)
