"""The polygon that a plane cuts out of a flow-based domain."""

from dataclasses import dataclass

import numpy as np

from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.ties import first_max

FAR_MW = 50_000.0
"""Where a domain that is open on one side is cut off."""
TOLERANCE_MW = 1e-6
OPEN = -1


@dataclass(frozen=True)
class Slice:
    corners: Floats
    """Counter-clockwise, a row for each."""
    rows: Ints
    """The row that makes the edge from each corner to the next, or `OPEN`."""

    @property
    def area(self) -> float:
        x, y = self.corners.T
        return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def cut(normals: Floats, room: Floats) -> Slice:
    """The points with `normals @ point <= room`: a large square, cut by the deepest row in turn."""
    polygon = Slice(FAR_MW * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]), np.full(4, OPEN))
    while len(polygon.corners) and len(room):
        excess = normals @ polygon.corners.T - room[:, None]
        row = int(first_max(excess.max(axis=1)))
        if excess[row].max() <= TOLERANCE_MW:
            break
        polygon = _clipped(polygon, excess[row], row)
    return polygon


def _clipped(polygon: Slice, excess: Floats, row: int) -> Slice:
    """One step of Sutherland and Hodgman's method, which here keeps track of each edge's row."""
    corners, rows = [], []
    for here, corner in enumerate(polygon.corners):
        there = (here + 1) % len(excess)
        if is_inside := excess[here] <= 0:
            corners.append(corner)
            rows.append(polygon.rows[here])
        if is_inside != (excess[there] <= 0):
            share = excess[here] / (excess[here] - excess[there])
            corners.append(corner + share * (polygon.corners[there] - corner))
            rows.append(row if is_inside else polygon.rows[here])
    return Slice(np.reshape(corners, (-1, 2)), np.array(rows, int))
