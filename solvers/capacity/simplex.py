"""Many small linear programmes at once: each of many directions over one polytope.

A domain has a dozen dimensions and may have a million rows to test, for which one call of a solver
each is far too slow. This is the dual simplex method, run on all directions in step.
"""

import numpy as np

from gridclock.solvers.arrays import Floats, Ints

FEASIBLE = 1e-7
SMALLEST_PIVOT = 1e-7
PIVOTS_PER_DIMENSION = 40


def maximise(
    directions: Floats,
    rows: Floats,
    bounds: Floats,
    box: Floats,
    enough: Floats | None = None,
    ignored: Ints | None = None,
) -> tuple[Floats, Floats]:
    """Upper bounds on `direction @ x` for `rows @ x <= bounds`, and the points that reach them.

    `box` is a lower and an upper corner round all the points of interest. A direction is left as
    soon as its bound falls to `enough`, and may have one row `ignored`. Each bound is worked out
    afresh from its multipliers, so rounding or a stall can make it loose but never too low.
    """
    count, size = directions.shape
    identity = np.eye(size)
    rows, bounds = np.vstack([rows, identity, -identity]), np.r_[bounds, box[1], -box[0]]
    is_down = directions < 0
    basis = len(rows) - 2 * size + np.arange(size) + size * is_down
    weights, points = abs(directions), np.where(is_down, box[0], box[1])
    inverse = identity * np.where(is_down, -1.0, 1.0)[:, None, :]
    table, live = np.vstack([rows.T, -bounds]), np.arange(count)
    for _ in range(PIVOTS_PER_DIMENSION * size):
        excess = np.column_stack([points[live], np.ones(len(live))]) @ table
        if ignored is not None:
            excess[np.arange(len(live)), ignored[live]] = 0.0
        entering = excess.argmax(axis=1)
        worst = excess[np.arange(len(live)), entering]
        shares = (rows[entering][:, None, :] @ inverse)[:, 0]
        goes_on = (worst > FEASIBLE) & (shares.max(axis=1) > SMALLEST_PIVOT)
        if enough is not None:
            goes_on &= np.einsum("nd,nd->n", directions[live], points[live]) > enough[live]
        live, inverse = live[goes_on], inverse[goes_on]
        if not live.size:
            break
        leaving, weights[live], edge = _pivot(inverse, weights[live], shares[goes_on])
        points[live] -= edge * worst[goes_on, None]
        basis[live, leaving] = entering[goes_on]
    rest = directions - np.einsum("nb,nbd->nd", weights, rows[basis])
    return (weights * bounds[basis]).sum(axis=1) + over_box(rest, box), points


def over_box(directions: Floats, box: Floats) -> Floats:
    return np.asarray(directions @ box.mean(axis=0) + abs(directions) @ (box[1] - box[0]) / 2)


def _pivot(inverse: Floats, weights: Floats, shares: Floats) -> tuple[Ints, Floats, Floats]:
    """Swap a row, given by its `shares` of the basis rows, for the first whose weight runs out.

    Updates `inverse`. Returns the place in the basis, the new weights, and the edge moved along.
    """
    each = np.arange(len(weights))
    ratios = np.full_like(weights, np.inf)
    np.divide(weights + 1e-14, shares, out=ratios, where=shares > SMALLEST_PIVOT)
    leaving = ratios.argmin(axis=1)
    pivot = shares[each, leaving]
    step, edge = weights[each, leaving] / pivot, inverse[each, :, leaving] / pivot[:, None]
    weights = (weights - step[:, None] * shares).clip(min=0)
    weights[each, leaving] = step
    inverse -= edge[:, :, None] * shares[:, None, :]
    inverse[each, :, leaving] = edge
    return leaving, weights, edge
