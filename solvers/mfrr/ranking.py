"""Solve a linear programme for several objectives, strictly ranked."""

from typing import Any

import numpy as np

from gridclock.solvers.arrays import Floats
from gridclock.solvers.highs import run

NO_DUAL = 1e-7


def minimise(highs: Any, cost: Floats, what: str) -> Any:
    """Solve for one objective, given as a cost for each column."""
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    run(highs, what)
    return highs.getSolution()


def minimise_in_turn(highs: Any, costs: Floats, what: str) -> Floats:
    """The columns' values at the optimum of each row of costs in turn. The bounds are restored.

    By complementary slackness, the optima of one objective are the points that leave every column
    and row with a dual where it is. Fixing those needs no tolerance on the objective, which would
    let a later rank take slivers of bids.
    """
    lp = highs.getLp()
    for cost in costs:
        solution = minimise(highs, cost, what)
        values, activities = np.array(solution.col_value), np.array(solution.row_value)
        columns = np.flatnonzero(np.abs(solution.col_dual) > NO_DUAL)
        rows = np.flatnonzero(np.abs(solution.row_dual) > NO_DUAL)
        highs.changeColsBounds(len(columns), columns, values[columns], values[columns])
        highs.changeRowsBounds(len(rows), rows, activities[rows], activities[rows])
    highs.changeColsBounds(lp.num_col_, np.arange(lp.num_col_), lp.col_lower_, lp.col_upper_)
    highs.changeRowsBounds(lp.num_row_, np.arange(lp.num_row_), lp.row_lower_, lp.row_upper_)
    return values
