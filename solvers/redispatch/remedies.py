"""Move units from their schedules, at least cost, until the grid holds.

Each period stands alone, as it does at T-45, so storage keeps its schedule.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from gridclock.core.errors import InputError
from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.heat import add_heat
from gridclock.solvers.dispatch.hubs import chosen_zones
from gridclock.solvers.dispatch.least_cost import Dispatch, optimum
from gridclock.solvers.dispatch.model import DispatchBounds, Model
from gridclock.solvers.dispatch.nodal import Nodal
from gridclock.solvers.dispatch.state import State
from gridclock.solvers.highs import InfeasibleError
from gridclock.solvers.ties import first_max

TOLERANCE_MW = 0.01
"""A smaller overload is taken for rounding in the schedules."""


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


def redispatch(before: State) -> dict[int, Remedy]:
    """The periods in which the grid does not hold. Those that are alike are solved once."""
    bounds = _bounds(before)
    known: dict[object, Remedy | None] = {}
    remedies = {}
    for t in before.case.periods:
        if (signature := before.signature(t)) not in known:
            known[signature] = _remedy(before, bounds, t)
        if remedy := known[signature]:
            remedies[t] = remedy
    return remedies


def _remedy(before: State, bounds: DispatchBounds, t: int) -> Remedy | None:
    overloads = _overloads(before, t)
    on_links = abs(before.link_flows[:, t]) - before.case.link_limit
    worst = max([*(found.excess_mw for found in overloads), *on_links], default=0.0)
    return Remedy(overloads, worst, _solve(before, bounds, t)) if worst > TOLERANCE_MW else None


def _overloads(before: State, t: int) -> list[Overload]:
    case = before.case
    flows = case.topology[t].states(case.settings.redispatch.n_1).flows(before.flows(t))
    excess = abs(flows) - case.network.limit_mw[:, None]
    return [
        Overload(int(branch), int(first_max(excess[branch])), float(excess[branch].max()))
        for branch in np.flatnonzero(excess.max(axis=1) > TOLERANCE_MW)
    ]


def _bounds(before: State) -> DispatchBounds:
    """Renewables only go down. A schedule outside a unit's range may stay, but go no further.

    The gap between schedules and loads stays where the power flow puts it, so moves cancel.
    """
    case, scheduled = before.case, before.output
    zones = chosen_zones(case, case.settings.redispatch.zones, "redispatch.zones")
    may_fall = (zones[case.bus_zone[case.unit_bus]] & ~case.is_kind("storage"))[:, None]
    may_rise = may_fall & case.is_kind("thermal")[:, None]
    least = np.minimum(case.unit_column("min_mw")[:, None], case.available)
    gaps = np.column_stack([before.injections(t) - before.unbalanced(t) for t in case.periods])
    return DispatchBounds(
        load=case.load - gaps.round(9),
        lower=np.where(may_fall, np.minimum(least, scheduled), scheduled),
        upper=np.where(may_rise, np.maximum(case.available, scheduled), scheduled),
        link_flows=before.link_flows,
        turns=before.turns,
    )


def _solve(before: State, bounds: DispatchBounds, t: int) -> Dispatch:
    case, rules = before.case, before.case.settings.redispatch
    model = Model(case, bounds, [t])
    model.cost_of_moving(model.pyomo.output, before.output, rules.charge_eur_mwh)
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
