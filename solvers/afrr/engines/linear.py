"""Persistent, warm-started HiGHS models, for profiles on any set of borders.

Each objective has a model of its own, which starts from its basis of the cycle before. All have
the same first columns: the flows, each profile's room, and each area's volume up, down, short up
and short down. Only the model of the cost also has a column for each bid.
"""

import numpy as np
from scipy import sparse

from gridclock.solvers.afrr.engines.face import TOLERANCE, EvenShares, Face, Objective
from gridclock.solvers.afrr.problem import Limits, Problem
from gridclock.solvers.arrays import Floats, Ints, Mask


class LinearEngine:
    def flows(self, problem: Problem) -> Floats:
        models = _Models(problem)
        flows = [models.clear(cycle) for cycle in range(len(problem.demand_mw))]
        return np.reshape(flows, problem.limits.border_mw.shape)

    def price_areas(self, limits: Limits, flows: Floats, negligible_mw: float) -> Ints:
        borders = limits.borders
        rows = np.vstack([np.eye(len(borders.tail)), -np.eye(len(borders.tail)), borders.profiles])
        room = (limits.most_mw - flows, flows - limits.least_mw, limits.profile_room_mw(flows))
        patterns, pattern = np.unique(np.hstack(room) < negligible_mw, axis=0, return_inverse=True)
        relief = _Relief(rows, borders.incidence)
        return np.array([relief.price_areas(is_full) for is_full in patterns], np.int64)[pattern]


class _Models:
    def __init__(self, problem: Problem) -> None:
        self.problem, borders = problem, problem.limits.borders
        areas, (profiles, flows) = borders.areas, borders.profiles.shape
        self.flows = np.arange(flows)
        self.bids = flows + profiles + np.arange(2 * areas)
        self.shortages = self.bids + 2 * areas
        signs = np.hstack([np.eye(areas), -np.eye(areas)] * 2)
        matrix = sparse.block_array(
            [[-borders.incidence.T, None, signs], [borders.profiles, np.eye(profiles), None]]
        )
        self.least_shortage = Objective(matrix, self.shortages)
        self.least_activation = Objective(matrix, self.bids)
        self.least_cost = _Cost(problem, matrix, self.bids)
        self.least_exchange = Objective(matrix, self.flows)
        self.least_toll = Objective(matrix, self.flows, borders.toll_cost)
        self.even_shortage = EvenShares(matrix, self.shortages)
        self.even_bids = EvenShares(matrix, self.bids)

    def clear(self, cycle: int) -> Floats:
        face = self._feasible(cycle)
        shortage_mw = face.width(self.shortages)
        self.least_shortage.narrow(face)
        self.even_shortage.narrow(face, np.zeros_like(shortage_mw), shortage_mw)
        if face.width(self.bids).any():
            self.least_activation.narrow(face)
            self.least_cost.narrow(face, cycle)
        start_mw, tied_mw = face.lower[self.bids], face.width(self.bids)
        self.least_exchange.narrow(face)
        self.even_bids.narrow(face, start_mw, tied_mw)
        return self.least_toll.narrow(face)[self.flows]

    def _feasible(self, cycle: int) -> Face:
        problem, limits = self.problem, self.problem.limits
        lowest_mw, highest_mw = problem.ladder.range_mw(problem.elastic_mw[cycle])
        range_mw = np.concatenate([problem.ceiling_mw[cycle], -problem.floor_mw[cycle]])
        bids_mw = np.minimum(np.concatenate([highest_mw, -lowest_mw]), range_mw)
        is_limited = np.isfinite(limit_mw := limits.profile_mw[cycle])
        most_mw, any_room = limits.most_mw[cycle], np.full(len(limit_mw), np.inf)
        least = (np.minimum(limits.least_mw[cycle], most_mw), np.where(is_limited, 0, -np.inf))
        return Face(
            lower=np.concatenate([*least, np.zeros(2 * len(range_mw))]),
            upper=np.concatenate([most_mw, any_room, bids_mw, range_mw - bids_mw]),
            totals=np.concatenate([problem.demand_mw[cycle], np.where(is_limited, limit_mw, 0)]),
        )


class _Cost:
    """Each area's volume in a direction is the sum of its bids and its elastic demand."""

    def __init__(self, problem: Problem, matrix: sparse.sparray, bids: Ints) -> None:
        ladder, areas = problem.ladder, problem.limits.borders.areas
        step, area = np.nonzero(volume_mw := np.diff(ladder.rung_mw[1:-1], axis=0))
        side, self.elastic_area = np.nonzero(ladder.elastic_step)
        self.volume_mw = np.concatenate([volume_mw[step, area], np.zeros(len(side))])
        self.elastic = len(step) + np.arange(len(side))
        self.elastic_mw = np.maximum(problem.elastic_mw[:, self.elastic_area] * (2 * side - 1), 0)
        step = np.concatenate([step + 1, ladder.elastic_step[side, self.elastic_area]])
        is_down = step < ladder.zero
        self.owner = np.concatenate([area, self.elastic_area]) + areas * is_down
        self.bids, offers = bids, np.arange(len(step))
        parts = sparse.coo_array((np.ones(len(step)), (self.owner, offers)), (2 * areas, len(step)))
        sums = sparse.eye_array(2 * areas, matrix.shape[1], k=bids[0])
        self.offers = matrix.shape[1] + offers
        self.objective = Objective(
            sparse.block_array([[matrix, None], [sums, -parts]]),
            self.offers,
            np.where(is_down, -1, 1) * ladder.price[step],
        )

    def narrow(self, face: Face, cycle: int) -> None:
        self.volume_mw[self.elastic] = self.elastic_mw[cycle]
        whole = face.extended(np.zeros(len(self.offers)), self.volume_mw, np.zeros(len(self.bids)))
        self.objective.narrow(whole)
        face.adopt(whole)
        least, most = (
            np.bincount(self.owner, bound[self.offers], len(self.bids))
            for bound in (whole.lower, whole.upper)
        )
        lower, upper = face.lower[self.bids], face.upper[self.bids]
        face.lower[self.bids] = least.clip(lower, upper)
        face.upper[self.bids] = most.clip(lower, upper)


class _Relief:
    """Price areas under any profiles.

    A full limit is no obstacle if rerouting alone can relieve it. The changes that leave the other
    full limits as they are can be made both ways, so the exports that they cause form a linear
    space. Two areas share a price when an exchange between them lies in that space.
    """

    def __init__(self, rows: Floats, incidence: Floats) -> None:
        self.rows, self.incidence = rows, incidence
        identity, changes = sparse.eye_array(len(rows)), rows.shape[1]
        self.relief = changes + np.arange(len(rows))
        matrix = sparse.block_array([[rows, identity, identity], [incidence.T, None, None]])
        self.objective = Objective(matrix, self.relief, -1.0)

    def price_areas(self, is_full: Mask) -> Ints:
        free, none = np.full(self.rows.shape[1], np.inf), np.zeros(len(is_full))
        face = Face(
            lower=np.concatenate([-free, none, np.where(is_full, 0, -np.inf)]),
            upper=np.concatenate([free, is_full, none + np.inf]),
            totals=np.zeros(len(is_full) + self.incidence.shape[1]),
        )
        is_held = is_full & (self.objective.narrow(face)[self.relief] < 0.5)
        borders = len(free)
        may_change = ~(is_held[:borders] | is_held[borders : 2 * borders])
        profiles = self.rows[2 * borders :][is_held[2 * borders :]][:, may_change]
        # Potentials that differ along each such border only as the held profiles explain.
        gaps = np.hstack([self.incidence[may_change], profiles.T])
        values, vectors = np.linalg.eigh(gaps.T @ gaps)
        potential = vectors[: self.incidence.shape[1], values < TOLERANCE]
        apart = np.abs(potential[:, None] - potential[None]).sum(axis=2)
        return np.asarray((apart < TOLERANCE).argmax(axis=1), np.int64)
