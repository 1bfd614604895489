"""Least-cost dispatch, horizon by horizon, under any of the views of the grid."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.core.errors import InputError
from gridclock.solvers.arrays import Floats
from gridclock.solvers.dispatch.borders import Borders
from gridclock.solvers.dispatch.case import Case
from gridclock.solvers.dispatch.heat import add_heat
from gridclock.solvers.dispatch.hubs import Hubs
from gridclock.solvers.dispatch.limits import LEAST_SHADOW_PRICE_EUR_MWH, SENSES, Binding
from gridclock.solvers.dispatch.model import DispatchBounds, Model
from gridclock.solvers.dispatch.nodal import Nodal
from gridclock.solvers.dispatch.storage import add_storage, resting_levels
from gridclock.solvers.dispatch.zonal import Uniform, Zonal, cut_in_proportion, shared_out
from gridclock.solvers.highs import InfeasibleError, Programme

View = Nodal | Uniform


@dataclass(frozen=True)
class Dispatch:
    """An optimum, each array by thing and period."""

    output: Floats
    charge: Floats
    level: Floats
    spill: Floats
    heat: Floats
    unserved_heat: Floats
    unserved: Floats
    surplus: Floats
    injection: Floats
    """Into the AC grid, by the bus that names each node."""
    link_flow: Floats
    turn: Floats
    position: Floats
    """By zone: its trade inside the flow-based region."""
    exchange: Floats
    """By zone and zone: the net trade on NTC borders."""
    price: Floats
    """By bus."""
    bindings: list[Binding]


def uniform(case: Case) -> Dispatch:
    return _zonal(no_hubs(case), Uniform, _at_rest(case))


def ntc(case: Case) -> Dispatch:
    hubs = no_hubs(case)
    return _zonal(hubs, partial(Zonal, borders=Borders(hubs), domain={}), _at_rest(case))


def flow_based(hubs: Hubs, domain: Mapping[int, pd.DataFrame], base_links: Floats) -> Dispatch:
    """Links that are no hub start from their flow in the base case, as the domain assumes."""
    resting = base_links.copy()
    resting[hubs.links] = 0.0
    view = partial(Zonal, borders=Borders(hubs), domain=domain)
    return _zonal(hubs, view, replace(_at_rest(hubs.case), link_flows=resting))


def nodal(case: Case, with_shifters: bool = True) -> Dispatch:
    view = partial(Nodal, n_1=case.rules.n_1, with_shifters=with_shifters)
    return _rolled(case, view, _at_rest(case))


def no_hubs(case: Case) -> Hubs:
    return Hubs.of_region(case, np.zeros(len(case.zones), bool))


def optimum(model: Model, view: View, what: str) -> Dispatch:
    case, programme = model.case, model.compile(what)
    view.solve(programme)
    buses, zones = len(case.network.buses), len(case.zones)
    counts = dict.fromkeys(("output", "charge", "level", "spill", "heat"), len(case.units)) | {
        "unserved_heat": len(case.heat_areas),
        "unserved": buses,
        "surplus": buses,
        "injection": buses,
        "link_flow": len(case.links),
        "turn": len(case.shifters),
        "position": zones,
    }
    idle = np.zeros((zones, zones, len(model.periods)))
    bindings = [*view.bindings(programme), *_link_bindings(model, programme)]
    return Dispatch(
        **{name: model.values(programme, name, count) for name, count in counts.items()},
        exchange=view.exchanges(programme) if isinstance(view, Zonal) else idle,
        price=model.prices(programme),
        bindings=[b for b in bindings if b.shadow_price_eur_mwh >= LEAST_SHADOW_PRICE_EUR_MWH],
    )


def horizons(case: Case) -> Iterator[tuple[range, range]]:
    """The periods that each horizon keeps, and those that it sees.

    Hours are counted on the local clock, so that 24 of them are a day of any length.
    """
    clock = case.times.tz_convert(case.settings.zone).tz_localize(None)
    elapsed = np.maximum.accumulate(((clock - clock[0]) / HOUR).to_numpy())
    length, ahead = case.rules.horizon_hours, case.rules.lookahead_hours
    for begin in np.unique(elapsed // length) * length:
        first, kept, seen = np.searchsorted(elapsed, begin + np.array([0, length, length + ahead]))
        yield range(first, kept), range(first, seen)


def _at_rest(case: Case) -> DispatchBounds:
    """`min_mw` must run, as far as it is available. Storage charges by a variable of its own."""
    least = np.where(case.is_kind("storage"), 0.0, case.unit_column("min_mw"))
    links, turns = (np.zeros((len(n), len(case.times))) for n in (case.links, case.shifters))
    lower = np.minimum(least[:, None], case.available)
    return DispatchBounds(case.load, lower, case.available, links, turns)


def _zonal(hubs: Hubs, view: Callable[[Model], View], bounds: DispatchBounds) -> Dispatch:
    case = hubs.case
    result = _rolled(case, view, bounds)
    flows = [
        shared_out(case, t, result.link_flow[:, t], bounds.link_flows[:, t], hubs.links)
        for t in case.periods
    ]
    unserved = [cut_in_proportion(case, t, result.unserved[:, t]) for t in case.periods]
    return replace(result, link_flow=np.column_stack(flows), unserved=np.column_stack(unserved))


def _rolled(case: Case, view: Callable[[Model], View], bounds: DispatchBounds) -> Dispatch:
    levels, bindings = resting_levels(case), []
    parts: dict[str, list[Floats]] = {f.name: [] for f in fields(Dispatch) if f.name != "bindings"}
    for kept, seen in horizons(case):
        model = Model(case, bounds, seen)
        add_storage(model, levels)
        add_heat(model)
        try:
            result = optimum(model, view(model), f"The dispatch from {case.when(seen[0])}")
        except InfeasibleError:
            raise _no_dispatch(case, view, bounds, seen) from None
        levels = result.level[:, len(kept) - 1]
        bindings += [binding for binding in result.bindings if binding.t in kept]
        for name, part in parts.items():
            part.append(getattr(result, name)[..., : len(kept)])
    joined = {name: np.concatenate(part, axis=-1) for name, part in parts.items()}
    return Dispatch(**joined, bindings=bindings)


def _link_bindings(model: Model, programme: Programme) -> Iterator[Binding]:
    case, flow = model.case, model.pyomo.link_flow
    for (n, t), cost in zip(flow, programme.reduced_costs(flow.values()), strict=True):
        link, sense, price = case.links[n], SENSES[int(cost > 0)], abs(cost) / case.hours[t]
        limit = case.link_limits[int(cost > 0), n]
        yield Binding(t, "dc_link", f"{link} {sense}", limit, price, link, None, sense)


def _no_dispatch(
    case: Case, view: Callable[[Model], View], bounds: DispatchBounds, periods: range
) -> InputError:
    """Name the first period that fails on its own."""

    def fails(t: int) -> bool:
        model = Model(case, bounds, [t])
        try:
            optimum(model, view(model), "The dispatch")
        except InfeasibleError:
            return True
        return False

    return InputError(
        f"No dispatch keeps the limits at {case.when(next(filter(fails, periods), periods[0]))}, "
        "even with load cut: they force flows or exchanges that the units cannot make.",
        "Check for a negative ram_mw, for allocated exchanges beyond what a zone can give or "
        "take, and for phase shifts that overload a branch on their own.",
    )
