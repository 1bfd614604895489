"""Clear a purchase: meet its totals, then leave the least overflow, then pay the least.

Few limits ever bind, so the model starts with those that are broken and takes on others as its
solutions break them. That changes no optimum. It is first solved with every bid divisible, which
is quick, finds nearly all of those limits, and gives a cost that no result can beat.
"""

from dataclasses import dataclass, replace
from math import ceil
from typing import Any

import numpy as np

from gridclock.settings.flex import FlexSettings
from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.flex.grid import OVERFLOW_TOLERANCE_MW
from gridclock.solvers.flex.model import clearing_model
from gridclock.solvers.flex.purchase import Clearing, Purchase, Watch
from gridclock.solvers.flex.ranking import optimise_in_rank, relative_gap
from gridclock.solvers.highs import Programme
from gridclock.solvers.ties import ascending

DECIMALS = 6
WIDENING = 4
NEARLY_BINDING = 0.25
"""A limit with less room than this share of a typical bid joins the search from its start."""
SEARCH_OPTIONS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
"""Sub-searches, restarts and strong branching do work that a limit on nodes cannot bound.

A limit on time could, but the result would then depend on the machine.
"""


@dataclass(frozen=True)
class _Solution:
    clearing: Clearing
    objectives: Floats
    """Miss, overflow and cost."""
    margins_eur_mw: Floats
    """Where all bids are divisible: how far each one's price is from making it marginal."""


def clear(purchase: Purchase, rules: FlexSettings) -> Clearing:
    untouched = Clearing(np.zeros(len(purchase.bids)), purchase.situations)
    is_needed = untouched.overflow_mw or purchase.miss_mw(untouched.awards_mw)
    if purchase.bids.empty or not (is_needed or _may_pay(purchase)):
        return untouched
    watched = _limits_within(untouched, -NOISE_MW)
    relaxed = _solve_securely(replace(purchase, relaxed=True), watched, {}, rules)
    awards = relaxed.clearing.awards_mw
    if ((awards == 0) | (awards >= purchase.min_volume_mw)).all():
        return relaxed.clearing
    watched |= _limits_within(
        relaxed.clearing, NEARLY_BINDING * float(np.median(purchase.volume_mw))
    )
    return _search(purchase, relaxed, watched, rules)


def _may_pay(purchase: Purchase) -> bool:
    """Whether some bid has a negative price, or one below the redispatch that it spares."""
    slopes = [
        np.zeros(len(purchase.bids)),
        *(plane.slopes_eur_mw for plane in purchase.redispatch_cost),
    ]
    return any((purchase.price_eur_mw + slope).min() < 0 for slope in slopes)


def _search(
    purchase: Purchase, relaxed: _Solution, watched: set[Watch], rules: FlexSettings
) -> Clearing:
    """Decide on the bids that have a minimum.

    Of very many, those furthest from the margin are taken or left as they were when divisible.
    Fewer are, if that leaves more miss or overflow: security is never traded for time.
    """
    lumpy, awards = np.flatnonzero(purchase.min_volume_mw), relaxed.clearing.awards_mw
    stakes = (abs(relaxed.margins_eur_mw) * purchase.volume_mw)[lumpy]
    nearest_first = lumpy[ascending(stakes)]
    count = rules.max_open_bids
    while True:
        decided = {bid: awards[bid] > 0 for bid in nearest_first[count:].tolist()}
        found = _solve_securely(purchase, watched, decided, rules)
        if not decided:
            return found.clearing
        if (found.objectives - relaxed.objectives)[:-1].max() <= OVERFLOW_TOLERANCE_MW:
            gap = relative_gap(found.objectives[-1], relaxed.objectives[-1])
            return replace(found.clearing, gap_pct=round(100 * gap, DECIMALS))
        count *= WIDENING


def _solve_securely(
    purchase: Purchase, watched: set[Watch], decided: dict[int, bool], rules: FlexSettings
) -> _Solution:
    """Solve until no limit is broken that the model did not see. `watched` grows."""
    while True:
        solution = _solve(purchase, sorted(watched), decided, rules)
        if not (unseen := _limits_within(solution.clearing, -NOISE_MW) - watched):
            return solution
        watched |= unseen


def _limits_within(clearing: Clearing, room_mw: float) -> set[Watch]:
    """The limits that have less room than this."""
    return {
        Watch(situation, element, sense)
        for situation, grid in enumerate(clearing.situations)
        for sense in (1, -1)
        for element in np.flatnonzero(
            grid.guarded & (grid.limit_mw - sense * grid.flow_mw < room_mw)
        ).tolist()
    }


def _solve(
    purchase: Purchase, watched: list[Watch], decided: dict[int, bool], rules: FlexSettings
) -> _Solution:
    model = clearing_model(purchase, watched)
    for bid, is_taken in decided.items():
        model.taken[bid].fix(int(is_taken))
    programme = Programme(
        model,
        purchase.name,
        mip_rel_gap=rules.gap_pct / 100,
        mip_max_nodes=ceil(rules.search_budget / max(len(watched), 1)),
        **SEARCH_OPTIONS,
    )
    objectives, gap = optimise_in_rank(programme, [model.miss, model.overflow])
    awards = _awards(purchase, model, programme)
    if purchase.reserves:
        called = programme.values(model.injection.values()).reshape(len(purchase.situations), -1)
        pairs = zip(purchase.situations, called, strict=True)
        situations = [grid.after(purchase.nodes, injections) for grid, injections in pairs]
    else:
        situations = [g.after(purchase.node, purchase.sign * awards) for g in purchase.situations]
    duals = np.array(programme.highs.getSolution().col_dual)
    margins = duals[programme.columns(model.award.values())]
    return _Solution(Clearing(awards, situations, round(100 * gap, DECIMALS)), objectives, margins)


def _awards(purchase: Purchase, model: Any, programme: Programme) -> Floats:
    """The solution without the solver's tolerances, which would leave slivers."""
    taken = np.ones(len(purchase.bids))
    taken[list(model.lumpy)] = programme.values(model.taken.values()).round()
    least = 0.0 if purchase.relaxed else purchase.min_volume_mw
    awards = programme.values(model.award.values()).round(DECIMALS).clip(least, purchase.volume_mw)
    return np.where(taken * awards > NOISE_MW, awards, 0.0)
