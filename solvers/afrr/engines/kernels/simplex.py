"""A dual simplex on a dense tableau, for ranked costs that are convex and piecewise linear.

A column's range is cut into segments of rising cost. A basic column lies in one of them; any other
rests on a breakpoint, with its marginal value between the costs on either side. Only bounds and
totals differ between cycles, so each starts from the basis of the one before.
"""

from typing import NamedTuple

from gridclock.solvers.afrr.engines.kernels import helper, kernel
from gridclock.solvers.arrays import Floats, Ints, Mask

TOLERANCE = 1e-7
NONE = -1
MOST_STEPS = 100_000


class Columns(NamedTuple):
    """Column `j` has the breakpoints from `first[j]` up to `first[j + 1]`."""

    first: Ints
    break_mw: Floats
    cost: Floats
    """By breakpoint and rank: the cost of the segment that starts there."""
    stretch: Ints
    """By breakpoint: 1 or -1 where an upward or downward elastic demand moves it, else 0."""
    areas: int
    """The first columns are the areas' residuals."""


class Cycles(NamedTuple):
    """By cycle and column. `total` is by row."""

    lower: Floats
    upper: Floats
    elastic: Floats
    total: Floats


class Basis(NamedTuple):
    """The tableau's first columns began as the identity, so they hold the basis's inverse."""

    tableau: Floats
    basic: Ints
    """By row."""
    row: Ints
    """By column; `NONE` unless it is basic."""
    at: Ints
    """By column: its breakpoint, or the one at which its segment starts."""
    marginal: Floats
    """By rank and column."""
    ratios: Floats
    """Room for two ranked ratios."""


@kernel
def solve(columns: Columns, cycles: Cycles, basis: Basis, values: Floats, is_solved: Mask) -> None:
    """A cycle is left unsolved if it is infeasible, or if residuals could be shared otherwise."""
    for cycle in range(len(values)):
        value = values[cycle]
        _start(columns, cycles, cycle, basis, value)
        for _ in range(MOST_STEPS):
            row, excess = _most_violated(columns, cycles, cycle, basis, value)
            if row == NONE:
                is_solved[cycle] = not _has_tie(columns, cycles, cycle, basis)
                break
            if not _step(columns, basis, value, row, excess):
                break


@helper
def _point(columns: Columns, cycles: Cycles, cycle: int, column: int, at: int) -> float:
    mw, elastic = columns.break_mw[at], cycles.elastic[cycle, column]
    if columns.stretch[at] * elastic > 0:
        mw += elastic
    return float(min(max(mw, cycles.lower[cycle, column]), cycles.upper[cycle, column]))


@helper
def _start(columns: Columns, cycles: Cycles, cycle: int, basis: Basis, value: Floats) -> None:
    """Work out the values and the marginals afresh, so that no error builds up."""
    rows, count = basis.tableau.shape
    for j in range(count):
        value[j] = _point(columns, cycles, cycle, j, basis.at[j]) if basis.row[j] == NONE else 0.0
        for rank in range(len(basis.marginal)):
            basis.marginal[rank, j] = 0.0
    for i in range(rows):
        mw, basic = 0.0, basis.basic[i]
        for j in range(count):
            entry = basis.tableau[i, j]
            if entry != 0:
                mw += entry * cycles.total[cycle, j] if j < rows else 0.0
                mw -= entry * value[j]
                for rank in range(len(basis.marginal)):
                    basis.marginal[rank, j] += entry * columns.cost[basis.at[basic], rank]
        value[basic] = mw


@helper
def _most_violated(
    columns: Columns, cycles: Cycles, cycle: int, basis: Basis, value: Floats
) -> tuple[int, float]:
    """The row whose column lies furthest outside its segment, and by how much."""
    worst, most = NONE, TOLERANCE / 100
    for i in range(len(basis.basic)):
        j = basis.basic[i]
        excess = max(value[j] - _point(columns, cycles, cycle, j, basis.at[j] + 1), 0.0)
        excess += min(value[j] - _point(columns, cycles, cycle, j, basis.at[j]), 0.0)
        if abs(excess) > abs(most):
            worst, most = i, excess
    return worst, most


@helper
def _next_segment(columns: Columns, basis: Basis, column: int, rises: bool) -> int:
    """The segment that a column would move into, if there is one."""
    at = basis.at[column] + (basis.row[column] != NONE) if rises else basis.at[column] - 1
    return int(at) if columns.first[column] <= at < columns.first[column + 1] - 1 else NONE


@helper
def _entering(columns: Columns, basis: Basis, row: int, sign: float) -> tuple[int, int]:
    """The column that takes up the excess at least cost, perhaps its own, and the segment."""
    best, ratio, column, segment = basis.ratios[0], basis.ratios[1], NONE, NONE
    for j in range(basis.tableau.shape[1]):
        entry = sign * basis.tableau[row, j]
        at = _next_segment(columns, basis, j, entry > 0) if entry != 0 else NONE
        if at == NONE:
            continue
        gap = 0.0 if column != NONE else -1.0
        for rank in range(len(ratio)):
            ratio[rank] = (columns.cost[at, rank] - basis.marginal[rank, j]) / entry
            if abs(gap) < TOLERANCE:
                gap = ratio[rank] - best[rank]
            if gap >= TOLERANCE:
                break
        if gap <= -TOLERANCE:
            column, segment = j, at
            for rank in range(len(ratio)):
                best[rank] = ratio[rank]
    return column, segment


@helper
def _step(columns: Columns, basis: Basis, value: Floats, row: int, excess: float) -> bool:
    tableau, leaving, sign = basis.tableau, basis.basic[row], 1.0 if excess > 0 else -1.0
    entering, segment = _entering(columns, basis, row, sign)
    if entering == NONE:
        return False
    for rank in range(len(basis.marginal)):
        ratio = sign * basis.ratios[0, rank]
        if ratio != 0:
            for j in range(tableau.shape[1]):
                basis.marginal[rank, j] += ratio * tableau[row, j]
    if entering != leaving:
        move = excess / tableau[row, entering]
        for i in range(len(tableau)):
            value[basis.basic[i]] -= move * tableau[i, entering]
        value[entering] += move
        basis.at[leaving] += excess > 0
        basis.basic[row], basis.row[entering], basis.row[leaving] = entering, row, NONE
        _pivot(tableau, row, entering)
    basis.at[entering] = segment
    return True


@helper
def _pivot(tableau: Floats, row: int, column: int) -> None:
    scale = 1 / tableau[row, column]
    for j in range(tableau.shape[1]):
        tableau[row, j] *= scale
    for i in range(len(tableau)):
        factor = tableau[i, column]
        if i != row and factor != 0:
            for j in range(tableau.shape[1]):
                entry = tableau[i, j] - factor * tableau[row, j]
                tableau[i, j] = entry if abs(entry) > TOLERANCE else 0.0


@helper
def _has_tie(columns: Columns, cycles: Cycles, cycle: int, basis: Basis) -> bool:
    """Whether a residual could move at no cost in any rank but the last."""
    for j in range(len(basis.row)):
        if basis.row[j] == NONE and _moves_a_residual(columns, basis, j):
            for side in range(2):
                at = _next_segment(columns, basis, j, side == 1)
                if at != NONE and _costs_nothing(columns, basis, j, at):
                    start = _point(columns, cycles, cycle, j, at)
                    if _point(columns, cycles, cycle, j, at + 1) > start + TOLERANCE:
                        return True
    return False


@helper
def _moves_a_residual(columns: Columns, basis: Basis, column: int) -> bool:
    moves = column < columns.areas
    for i in range(len(basis.basic)):
        moves |= basis.basic[i] < columns.areas and basis.tableau[i, column] != 0
    return moves


@helper
def _costs_nothing(columns: Columns, basis: Basis, column: int, at: int) -> bool:
    gap = 0.0
    for rank in range(len(basis.marginal) - 1):
        gap += abs(columns.cost[at, rank] - basis.marginal[rank, column])
    return gap < TOLERANCE
