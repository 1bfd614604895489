"""Clear a purchase: meet its totals, then leave the least overflow, then pay the least.

Few limits ever bind, so the model starts with those that are broken and takes on others as its
solutions break them. That changes no optimum. It does so first with every bid divisible, which is
quick and finds nearly all of them.
"""

from typing import Any

import numpy as np

from gridclock.settings.flex import FlexSettings
from gridclock.solvers.flex.grid import NEGLIGIBLE_MW
from gridclock.solvers.flex.model import clearing_model
from gridclock.solvers.flex.purchase import Clearing, Purchase, Watch
from gridclock.solvers.grid import Floats
from gridclock.solvers.highs import Programme, Status

DECIMALS = 6
RANK_SLACK_MW = 1e-7
"""What a later objective may take from an earlier one, lest rounding make it infeasible."""


def clear(purchase: Purchase, rules: FlexSettings) -> Clearing:
    clearing = Clearing(np.zeros(len(purchase.bids)), purchase.situations)
    is_needed = clearing.overflow_mw or purchase.miss_mw(clearing.awards_mw)
    if purchase.bids.empty or not (is_needed or purchase.price_eur_mw.min() < 0):
        return clearing
    watched = _broken_limits(clearing)
    for relaxed in (True, False):
        while True:
            clearing = _solve(purchase, sorted(watched), rules, relaxed)
            if not (unseen := _broken_limits(clearing) - watched):
                break
            watched |= unseen
        if _respects_minimums(purchase, clearing.awards_mw):
            break
    return clearing


def _broken_limits(clearing: Clearing) -> set[Watch]:
    return {
        Watch(situation, element, int(np.sign(grid.flow_mw[element])))
        for situation, grid in enumerate(clearing.situations)
        for element in np.flatnonzero(
            grid.guarded & (abs(grid.flow_mw) > grid.limit_mw + NEGLIGIBLE_MW)
        ).tolist()
    }


def _respects_minimums(purchase: Purchase, awards_mw: Floats) -> bool:
    return bool(((awards_mw == 0) | (awards_mw >= purchase.min_volume_mw)).all())


def _solve(
    purchase: Purchase, watched: list[Watch], rules: FlexSettings, relaxed: bool
) -> Clearing:
    model = clearing_model(purchase, watched)
    programme = Programme(
        model,
        purchase.name,
        solve_relaxation=relaxed,
        mip_rel_gap=rules.gap_pct / 100,
        mip_max_nodes=rules.max_search_nodes,
    )
    gap = _optimise_in_rank(programme, [model.miss, model.overflow])
    awards = programme.values(model.award.values()).round(DECIMALS)
    if not relaxed:
        taken = np.ones(len(awards))
        taken[list(model.lumpy)] = programme.values(model.taken.values()).round()
        awards = awards.clip(purchase.min_volume_mw) * taken
    awards = np.where(awards > NEGLIGIBLE_MW, awards.clip(max=purchase.volume_mw), 0.0)
    if purchase.reserves:
        called = programme.values(model.injection.values()).reshape(len(purchase.situations), -1)
        pairs = zip(purchase.situations, called, strict=True)
        situations = [grid.after(purchase.nodes, injections) for grid, injections in pairs]
    else:
        situations = [g.after(purchase.node, purchase.sign * awards) for g in purchase.situations]
    return Clearing(awards, situations, 0.0 if relaxed else round(100 * gap, DECIMALS))


def _optimise_in_rank(programme: Programme, earlier: list[Any]) -> float:
    """Minimise each of these variables and hold it there, then the cost. Returns the widest gap."""
    highs = programme.highs
    cost = np.array(highs.getLp().col_cost_)
    columns = np.arange(len(cost))
    gaps = []
    for column in programme.columns(earlier).tolist():
        gaps.append(_minimise(programme, (columns == column).astype(float)))
        least = programme.solution[column]
        highs.changeColBounds(column, 0.0, least + RANK_SLACK_MW if least > 0 else 0.0)
    return max(*gaps, _minimise(programme, cost))


def _minimise(programme: Programme, cost: Floats) -> float:
    """Search from the last solution, so that there is one to keep if the search is cut short."""
    highs, columns = programme.highs, np.arange(len(cost))
    highs.changeColsCost(len(cost), columns, cost)
    if len(programme.solution) and not highs.getOptionValue("solve_relaxation")[1]:
        highs.setSolution(len(cost), columns, programme.solution)
    highs.run()
    is_done = highs.getModelStatus() in (Status.kOptimal, Status.kSolutionLimit)
    if not (is_done and highs.getSolution().value_valid):
        programme.solve()
    programme.solution = np.array(highs.getSolution().col_value)
    info = highs.getInfo()
    found, bound = info.objective_function_value, info.mip_dual_bound
    if info.mip_node_count < 0 or found - bound < NEGLIGIBLE_MW:
        return 0.0
    return float((found - bound) / max(abs(found), abs(bound)))
