"""Ranked objectives on HiGHS, with no slack between them.

After each objective, a column with a reduced cost is pinned: it has that value in every optimum,
and what stays free is exactly the set of optima.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.highs import add_rows, new_highs, run

TOLERANCE = 1e-7


@dataclass(frozen=True)
class Face:
    """The solutions still in the running: `matrix @ x == totals`, within these bounds."""

    lower: Floats
    upper: Floats
    totals: Floats

    def width(self, columns: Ints) -> Floats:
        return self.upper[columns] - self.lower[columns]

    def pin(self, columns: Mask | Ints, solution: Floats) -> None:
        self.lower[columns] = self.upper[columns] = solution[columns]

    def extended(self, lower: Floats, upper: Floats, totals: Floats) -> Face:
        """A copy with further columns and rows."""
        return Face(
            np.concatenate([self.lower, lower]),
            np.concatenate([self.upper, upper]),
            np.concatenate([self.totals, totals]),
        )

    def adopt(self, extended: Face) -> None:
        """Take over what was pinned in an extended copy."""
        self.lower[:] = extended.lower[: len(self.lower)]
        self.upper[:] = extended.upper[: len(self.upper)]


class Objective:
    """A weighted sum of columns, to be minimised again and again."""

    def __init__(self, matrix: sparse.sparray, columns: Ints, cost: Floats | float = 1.0) -> None:
        rows, count = matrix.shape
        self.highs = new_highs(presolve="off")
        self._passed = Face(np.zeros(count), np.zeros(count), np.zeros(rows))
        self.highs.addVars(count, self._passed.lower, self._passed.upper)
        self.highs.changeColsCost(len(columns), columns, np.zeros(len(columns)) + cost)
        add_rows(self.highs, matrix, self._passed.totals, self._passed.totals)

    def narrow(self, face: Face) -> Floats:
        """Reduce the face to the optima, and return one of them."""
        solution, reduced_cost = self.solve(face)
        face.pin(np.abs(reduced_cost) > TOLERANCE, solution)
        return solution

    def solve(self, face: Face) -> tuple[Floats, Floats]:
        """An optimum and its reduced costs. Only what changed since the last one is passed on."""
        passed = self._passed
        columns = np.flatnonzero((face.lower != passed.lower) | (face.upper != passed.upper))
        self.highs.changeColsBounds(len(columns), columns, face.lower[columns], face.upper[columns])
        rows = np.flatnonzero(face.totals != passed.totals)
        self.highs.changeRowsBounds(len(rows), rows, face.totals[rows], face.totals[rows])
        self._passed = Face(face.lower.copy(), face.upper.copy(), face.totals)
        run(self.highs, "A cycle of the replay")
        solution = self.highs.getSolution()
        return np.array(solution.col_value), np.array(solution.col_dual)


class EvenShares:
    """Make the largest share that some columns take of their widths as small as possible, then
    the next. Each has a row `column + spare - width * largest == start`."""

    def __init__(self, matrix: sparse.sparray, columns: Ints) -> None:
        (self._first_row, first), count = matrix.shape, len(columns)
        self._columns, self._largest = columns, first + count
        self._spare = first + np.arange(count)
        shares = [sparse.eye_array(count, first, k=columns[0]), np.eye(count, count + 1)]
        self._share = Objective(
            sparse.block_array([[matrix, None], shares]), np.array([self._largest]), 1000.0
        )
        weights = np.sqrt(np.arange(count) + np.pi)
        self._probes = [Objective(matrix, columns, sign * weights) for sign in (1, -1)]

    def narrow(self, face: Face, start_mw: Floats, width_mw: Floats) -> None:
        columns = self._columns
        if (face.width(columns) > TOLERANCE).sum() < 2 or self._is_settled(face):
            return
        for n, mw in enumerate(width_mw.tolist()):
            self._share.highs.changeCoeff(self._first_row + n, self._largest, -mw)
        while (is_free := face.width(columns) > TOLERANCE).any():
            lower = np.append(np.where(is_free, 0.0, -np.inf), 0.0)
            whole = face.extended(lower, np.full(len(lower), np.inf), start_mw)
            solution = self._share.narrow(whole)
            face.adopt(whole)
            is_largest = (whole.width(self._spare) == 0) | (solution[self._largest] < TOLERANCE)
            face.pin(columns[is_free & is_largest], solution)

    def _is_settled(self, face: Face) -> bool:
        """Whether the columns have one value each: two solves, where sharing would take many."""
        least, most = (probe.solve(face)[0][self._columns] for probe in self._probes)
        return bool(np.abs(most - least).max() < TOLERANCE)
