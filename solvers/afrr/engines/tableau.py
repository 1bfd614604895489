"""Cycles under any profiles, as one small linear programme for the compiled simplex.

The columns are each area's residual, each profile's room and each border's flow. The costs rank
as activation, price, exchange and toll. A shortage, or a tie that is to be shared pro rata, is not
a linear matter, and such a cycle is left to the caller.
"""

import numpy as np

from gridclock.solvers.afrr.engines.kernels import packed
from gridclock.solvers.afrr.engines.kernels.simplex import NONE, Basis, Columns, Cycles, solve
from gridclock.solvers.afrr.ladder import Ladder
from gridclock.solvers.afrr.problem import Borders, Problem
from gridclock.solvers.arrays import Floats, Mask

ACTIVATION, PRICE, EXCHANGE, TOLL = RANKS = range(4)
UNLIMITED_MW = 2.0**20
"""Stands for no limit. A cycle whose flows come near it is left unsolved."""


def flows_by_simplex(problem: Problem) -> tuple[Floats, Mask]:
    """The flows, and the cycles for which they are the optimum."""
    borders, cycles = problem.limits.borders, _cycles(problem)
    columns = _columns(problem.ladder, borders)
    values, is_solved = np.zeros(cycles.lower.shape), np.zeros(len(cycles.total), bool)
    solve(columns, cycles, _first_basis(columns, borders), values, is_solved)
    flows = values[:, cycles.total.shape[1] :]
    return flows, is_solved & (flows.sum(axis=1) < UNLIMITED_MW / 2)


def _cycles(problem: Problem) -> Cycles:
    limits = problem.limits
    room, most = np.zeros_like(limits.profile_mw), np.minimum(limits.most_mw, UNLIMITED_MW)
    return Cycles._make(
        packed(np.hstack(blocks), float)
        for blocks in (
            (problem.floor_mw, room, np.minimum(limits.least_mw, most)),
            (problem.ceiling_mw, room + np.inf, most),
            (problem.elastic_mw, room, np.zeros_like(most)),
            (problem.demand_mw, np.minimum(limits.profile_mw, UNLIMITED_MW)),
        )
    )


def _columns(ladder: Ladder, borders: Borders) -> Columns:
    """A residual has a segment for each step with bids of its area, and one of no width at 0."""
    areas, (profiles, flows) = borders.areas, borders.profiles.shape
    is_used = np.zeros((areas, ladder.last_step + 1), bool)
    is_used[:, 1:-1] = np.diff(ladder.rung_mw[1:-1], axis=0).T > 0
    is_used[np.arange(areas), ladder.elastic_step] = True
    is_used[:, 0], is_used[:, -1] = False, True  # The last rung of an area's bids ends its column.
    area, step = np.nonzero(is_used)
    cost = np.zeros((len(step), len(RANKS)))
    cost[:, ACTIVATION], cost[:, PRICE] = np.where(step < ladder.zero, -1, 1), ladder.price[step]
    down, up = ladder.elastic_step[:, area]
    stretch = ((up > 0) & (step > up)).astype(np.int64) - (step <= down)

    middle = is_used.sum(axis=1).cumsum() - is_used[:, ladder.zero :].sum(axis=1)
    linear = np.zeros((profiles + flows, 2, len(RANKS)))
    linear[profiles:, 0, EXCHANGE], linear[profiles:, 0, TOLL] = 1, borders.toll_cost
    counts = np.append(is_used.sum(axis=1) + 1, np.full(len(linear), 2))
    return Columns(
        first=np.append(0, counts.cumsum()),
        break_mw=np.append(
            np.insert(ladder.rung_mw[step, area], middle, 0), [-np.inf, np.inf] * len(linear)
        ),
        cost=np.vstack([np.insert(cost, middle, 0, axis=0), *linear]),
        stretch=np.append(np.insert(stretch, middle, 0), [0, 0] * len(linear)),
        areas=areas,
    )


def _first_basis(columns: Columns, borders: Borders) -> Basis:
    """Every residual is in its segment at 0, which costs nothing, so no flow is worth having."""
    network = np.vstack([-borders.incidence.T, borders.profiles])
    rows, count = len(network), len(columns.first) - 1
    at = columns.first[:-1].copy()
    downward = np.append(0, np.cumsum(columns.cost[:, ACTIVATION] < 0))
    at += np.diff(downward[columns.first])
    return Basis(
        tableau=packed(np.hstack([np.eye(rows), network])),
        basic=np.arange(rows),
        row=np.where(np.arange(count) < rows, np.arange(count), NONE),
        at=at,
        marginal=np.zeros((len(RANKS), count)),
        ratios=np.zeros((2, len(RANKS))),
    )
