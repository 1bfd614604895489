"""Strictly ranked objectives, on a search that may be cut short."""

from typing import Any

import numpy as np

from gridclock.solvers.arrays import Floats
from gridclock.solvers.highs import Programme, Status

SLACK = 1e-7
"""What a later objective may take from an earlier one, lest rounding make it infeasible."""
NO_GAP = 1e-6


def optimise_in_rank(programme: Programme, earlier: list[Any]) -> tuple[Floats, float]:
    """Minimise each of these variables and hold it there, then the model's own objective.

    Returns what each reached, and the widest of their optimality gaps.
    """
    highs = programme.highs
    cost = np.array(highs.getLp().col_cost_)
    reached = []
    for column in programme.columns(earlier).tolist():
        reached.append(_minimise(programme, (np.arange(len(cost)) == column) * 1.0))
        least = programme.solution[column]
        highs.changeColBounds(column, 0.0, least + SLACK if least > 0 else 0.0)
    values, gaps = np.transpose([*reached, _minimise(programme, cost)])
    return values, float(gaps.max())


def relative_gap(found: float, bound: float) -> float:
    if not np.isfinite(bound):
        return 1.0
    return float((found - bound) / max(abs(found), abs(bound))) if found - bound > NO_GAP else 0.0


def _minimise(programme: Programme, cost: Floats) -> tuple[float, float]:
    """A search starts from the last solution, so that it has one to keep if it is cut short."""
    highs, columns = programme.highs, np.arange(len(cost))
    highs.changeColsCost(len(cost), columns, cost)
    if len(programme.solution) and any(map(int, highs.getLp().integrality_)):
        highs.setSolution(len(cost), columns, programme.solution)
    highs.run()
    is_done = highs.getModelStatus() in (Status.kOptimal, Status.kSolutionLimit)
    if not (is_done and highs.getSolution().value_valid):
        programme.solve()
    programme.solution = np.array(highs.getSolution().col_value)
    info = highs.getInfo()
    found = float(info.objective_function_value)
    return found, relative_gap(found, info.mip_dual_bound if info.mip_node_count >= 0 else found)
