"""The shape of a domain: whether it is empty, which rows bound it, and how far it reaches."""

from functools import cached_property

import numpy as np
from scipy.linalg import null_space

from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.capacity.simplex import maximise, over_box
from gridclock.solvers.highs import UnboundedError, add_rows, new_highs, run
from gridclock.solvers.ties import ascending, first_max

TOLERANCE = 1e-5
"""A row that cuts less than this off the domain, in MW of net position, does not bound it."""
NEGLIGIBLE = 1e-8
FAR = 1e7
"""Net positions beyond this many MW count as unbounded."""
ROOMY = 1e3
"""A ball of this radius lies well enough inside; in an open domain there is no largest."""
ROWS_AT_ONCE = 256


class EmptyError(Exception):
    """No point keeps all of these rows."""

    def __init__(self, rows: Ints) -> None:
        super().__init__(rows)
        self.rows = rows


class Polytope:
    """The points with `rows @ x <= bounds` whose `balanced` coordinates sum to 0.

    It is held as seen from a point well inside it, in the dimensions in which it is not flat,
    and with rows of length 1.
    """

    _which: Ints
    _rows: Floats
    _bounds: Floats

    def __init__(self, rows: Floats, bounds: Floats, balanced: Mask) -> None:
        self._origin, self._axes = np.zeros(len(balanced)), null_space(balanced[None] * 1.0)
        self._flat = np.zeros(len(rows), bool)
        while True:
            self._look(rows, bounds)
            centre, radius, touching = _largest_ball(self._rows, self._bounds)
            self._origin = self._origin + self._axes @ centre
            if radius > TOLERANCE:
                self._bounds = self._bounds - self._rows @ centre
                return
            touching = self._first_twins(touching)
            if radius < -TOLERANCE:
                raise EmptyError(np.r_[self._which[touching], np.flatnonzero(self._flat)])
            self._flat[self._which[touching]] = True
            self._axes = self._axes @ null_space(self._rows[touching], 1e-7)

    def _look(self, rows: Floats, bounds: Floats) -> None:
        turned, slack = rows @ self._axes, bounds - rows @ self._origin
        lengths = np.linalg.norm(turned, axis=1)
        is_constant = (lengths < NEGLIGIBLE) | self._flat
        if (broken := np.flatnonzero(is_constant & ~self._flat & (slack < -TOLERANCE))).size:
            raise EmptyError(np.r_[broken[:1], np.flatnonzero(self._flat)])
        self._which = np.flatnonzero(~is_constant)
        self._rows = turned[self._which] / lengths[self._which, None]
        self._bounds = slack[self._which] / lengths[self._which]

    def upper_bounds(self, directions: Floats) -> Floats:
        """For each direction, a value that `direction @ x` does not pass."""
        turned, near = directions @ self._axes, self._near
        if not self._axes.size:
            return np.asarray(directions @ self._origin)
        reach, _ = maximise(turned, self._rows[near], self._bounds[near], self._box)
        return np.asarray(directions @ self._origin + reach)

    @cached_property
    def bounding(self) -> Mask:
        """Rows that give the same domain, and of which none can go. Of twins the first stays."""
        bounding = self._flat.copy()
        bounding[self._which[self._facets]] = True
        return bounding

    def ranges(self, coordinates: Ints) -> Floats:
        """Two rows: the least and the greatest value of each coordinate; NaN if unbounded."""
        size, facets = self._axes.shape[1], self._facets
        highs = new_highs(presolve="off")
        highs.addVars(size, np.full(size, -np.inf), np.full(size, np.inf))
        add_rows(highs, self._rows[facets], np.full(len(facets), -np.inf), self._bounds[facets])

        def least(direction: Floats) -> float:
            highs.changeColsCost(size, np.arange(size), direction)
            try:
                run(highs, "The range of a net position")
            except UnboundedError:
                return np.nan
            return float(highs.getObjectiveValue())

        reach = [[sign * least(sign * self._axes[n]) for n in coordinates] for sign in (1, -1)]
        return np.asarray(self._origin[coordinates] + reach)

    @cached_property
    def _box(self) -> Floats:
        """Corners that lie just outside the domain."""
        size = self._axes.shape[1]
        far = np.outer([-1, 1], FAR + abs(self._origin @ self._axes))
        sides = np.vstack([-np.eye(size), np.eye(size)])
        reach, _ = maximise(sides, self._rows, self._bounds, far)
        return np.asarray((reach.reshape(2, size) + 1) * np.array([[-1], [1]]))

    @cached_property
    def _near(self) -> Ints:
        """The rows that cut into the box, nearest first."""
        near = np.flatnonzero(over_box(self._rows, self._box) > self._bounds)
        return np.asarray(near[ascending(self._bounds[near])])

    @cached_property
    def _facets(self) -> Ints:
        """Clarkson's method: test each row against the facets found so far.

        If they do not imply it, they allow a point beyond it, and the first row that is met on the
        way to that point is a new facet.
        """
        if not self._which.size:
            return np.zeros(0, int)
        facets, waiting = np.zeros(0, int), self._near
        while waiting.size:
            tested, rest = waiting[:ROWS_AT_ONCE], waiting[ROWS_AT_ONCE:]
            cuts, points = self._cuts(tested, facets)
            waiting = np.r_[tested[cuts], rest]
            if cuts.any():
                met = self._met_first(np.sort(waiting), points[cuts])
                facets, waiting = np.r_[facets, met], waiting[~np.isin(waiting, met)]
        return self._without_twins(np.sort(facets))

    def _met_first(self, rows: Ints, points: Floats) -> Ints:
        """Of these rows, the one that is crossed first on the way to each point."""
        nearness = points @ (self._rows[rows] / self._bounds[rows, None]).T
        nearness /= nearness.max(axis=1, keepdims=True)
        return np.asarray(np.unique(rows[first_max(nearness, axis=1, tolerance=NEGLIGIBLE)]))

    def _first_twins(self, rows: Ints) -> Ints:
        """In place of each row, the first that coincides with it."""
        planes = np.column_stack([self._rows / NEGLIGIBLE, self._bounds / TOLERANCE])
        return np.array([(abs(planes - planes[n]) < 1).all(axis=1).argmax() for n in rows], int)

    def _cuts(self, tested: Ints, others: Ints, ignored: Ints | None = None) -> tuple[Mask, Floats]:
        """Whether each tested row cuts something off what the others allow, and where."""
        enough, rows = self._bounds[tested] + TOLERANCE, self._rows
        reach, points = maximise(
            rows[tested], rows[others], self._bounds[others], self._box, enough, ignored
        )
        return reach > enough, points

    def _without_twins(self, facets: Ints) -> Ints:
        """Rows that all but coincide can both be met first. Drop one at a time, from the last."""
        cuts, _ = self._cuts(facets, facets, np.arange(len(facets)))
        for row in facets[~cuts][::-1]:
            others = facets[facets != row]
            if not self._cuts(np.array([row]), others)[0].item():
                facets = others
        return facets


def _largest_ball(rows: Floats, bounds: Floats) -> tuple[Floats, float, Ints]:
    """Its centre and radius, and the rows that hold it. With a radius below 0 they conflict."""
    size = rows.shape[1]
    highs, used = new_highs(presolve="off"), np.zeros(0, int)
    highs.addVars(size + 1, np.full(size + 1, -np.inf), np.r_[np.full(size, np.inf), ROOMY])
    highs.changeColCost(size, -1.0)
    centre, radius = np.zeros(size), ROOMY
    while True:
        excess = rows @ centre + radius - bounds
        excess[used] = 0.0
        broken = np.flatnonzero(excess > NEGLIGIBLE)
        if not broken.size:
            duals = np.array(highs.getSolution().row_dual)
            return centre, radius, used[abs(duals) > NEGLIGIBLE]
        added = broken[ascending(-excess[broken])[:ROWS_AT_ONCE]]
        with_radius = np.column_stack([rows[added], np.ones(len(added))])
        add_rows(highs, with_radius, np.full(len(added), -np.inf), bounds[added])
        run(highs, "The centre of a domain")
        *coordinates, radius = highs.getSolution().col_value
        centre, used = np.array(coordinates), np.r_[used, added]
