"""The one clearing model, in Pyomo. Every product is a `Purchase`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from gridclock.solvers.arrays import Floats
from gridclock.solvers.flex.purchase import Purchase, Watch

NOMINAL_PRICE = 1e-5
"""Stands for a price of 0, so that a free bid is not taken without need."""


def clearing_model(purchase: Purchase, watched: Sequence[Watch]) -> Any:
    """`miss`, `overflow` and `cost` are the objectives, in their order of rank."""
    model = pyo.ConcreteModel()
    _add_bids(model, purchase)
    _add_totals(model, purchase)
    _add_injections(model, purchase)
    _add_limits(model, purchase, watched)
    prices = np.where(purchase.price_eur_mw == 0, NOMINAL_PRICE, purchase.price_eur_mw)
    paid = _dot(prices, list(model.award.values()))
    model.cost = pyo.Objective(expr=paid + _redispatch_cost(model, purchase))
    return model


def _redispatch_cost(model: Any, purchase: Purchase) -> Any:
    if not purchase.redispatch_cost:
        return 0.0
    model.redispatch = pyo.Var(domain=pyo.NonNegativeReals)
    model.planes = pyo.ConstraintList()
    for offset, slopes in purchase.redispatch_cost:
        model.planes.add(model.redispatch - _dot(slopes, list(model.award.values())) >= offset)
    return model.redispatch


def _add_bids(model: Any, purchase: Purchase) -> None:
    """A bid takes 0, or between its minimum and its volume."""
    most, least = purchase.volume_mw.tolist(), purchase.min_volume_mw.tolist()
    model.award = pyo.Var(range(len(most)), bounds=lambda _, bid: (0, most[bid]))
    model.lumpy = pyo.Set(initialize=[] if purchase.relaxed else np.flatnonzero(least).tolist())
    model.taken = pyo.Var(model.lumpy, domain=pyo.Binary)
    model.divisibility = pyo.ConstraintList()
    for bid in model.lumpy:
        if least[bid] == most[bid]:
            model.divisibility.add(model.award[bid] == most[bid] * model.taken[bid])
        else:
            model.divisibility.add(model.award[bid] <= most[bid] * model.taken[bid])
            model.divisibility.add(model.award[bid] >= least[bid] * model.taken[bid])


def _add_totals(model: Any, purchase: Purchase) -> None:
    """The imbalance band, or the capacity that a tender asks for."""
    model.off = pyo.Var(range(len(purchase.totals)), domain=pyo.NonNegativeReals)
    model.totals = pyo.ConstraintList()
    for total, off in zip(purchase.totals, model.off.values(), strict=True):
        bought = _dot(total.weights, list(model.award.values()))
        if np.isfinite(total.low_mw):
            model.totals.add(bought + off >= total.low_mw)
        if np.isfinite(total.high_mw):
            model.totals.add(bought - off <= total.high_mw)
    model.miss = pyo.Var()
    model.all_misses = pyo.Constraint(expr=model.miss == sum(model.off.values()))


def _add_injections(model: Any, purchase: Purchase) -> None:
    """Energy is injected as awarded. Capacity is called on as each situation needs."""
    situations = range(len(purchase.situations))
    model.injection = pyo.Var(situations, range(len(purchase.nodes)))
    model.nodal = pyo.ConstraintList()
    for node, bids in enumerate(purchase.bids_by_node):
        awards, signs = [model.award[bid] for bid in bids.tolist()], purchase.sign[bids]
        for injection in (model.injection[situation, node] for situation in situations):
            if purchase.reserves:
                model.nodal.add(injection <= _dot(np.maximum(signs, 0), awards))
                model.nodal.add(injection >= _dot(np.minimum(signs, 0), awards))
            else:
                model.nodal.add(injection == _dot(signs, awards))


def _add_limits(model: Any, purchase: Purchase, watched: Sequence[Watch]) -> None:
    """Base flow + factor x injection stays within the limit, but for the overflow."""
    model.beyond = pyo.Var(range(len(watched)), domain=pyo.NonNegativeReals)
    model.limits = pyo.ConstraintList()
    nodes = range(len(purchase.nodes))
    injections = [[model.injection[s, n] for n in nodes] for s in range(len(purchase.situations))]
    for (situation, element, sense), beyond in zip(watched, model.beyond.values(), strict=True):
        grid = purchase.situations[situation]
        change = _dot(sense * purchase.factors_of(element), injections[situation])
        room = float(grid.limit_mw[element] - sense * grid.flow_mw[element])
        model.limits.add(change - beyond <= room)
        if room < 0:
            _add_cover(model, purchase, -sense * purchase.effects_on(element), -room, beyond)
    model.overflow = pyo.Var()
    model.all_overflows = pyo.Constraint(expr=model.overflow == sum(model.beyond.values()))


def _add_cover(model: Any, purchase: Purchase, relief: Floats, need_mw: float, beyond: Any) -> None:
    """A bid whose minimum alone clears an overload counts for no more than that overload.

    Every true solution meets this. It only denies the relaxation a sliver of a large bid.
    """
    least = purchase.min_volume_mw
    is_ample = relief * least > need_mw
    if is_ample.any():
        weights = np.divide(need_mw, least, out=relief.clip(0), where=is_ample)
        model.limits.add(_dot(weights, list(model.award.values())) + beyond >= need_mw)


def _dot(weights: Floats, variables: list[Any]) -> Any:
    used = np.flatnonzero(weights).tolist()
    return LinearExpression(
        linear_coefs=weights[used].tolist(), linear_vars=[variables[n] for n in used]
    )
