"""The default engine: compiled network algorithms, and a simplex where a profile needs it."""

import numpy as np

from gridclock.solvers.afrr.arrays import NOISE_MW, any_along
from gridclock.solvers.afrr.engines.full_profile import split_by_profile
from gridclock.solvers.afrr.engines.kernels import graph_of
from gridclock.solvers.afrr.engines.kernels.allocation import Allocation, Supply, allocate
from gridclock.solvers.afrr.engines.kernels.components import components
from gridclock.solvers.afrr.engines.kernels.routing import route
from gridclock.solvers.afrr.engines.network import Network, network_of
from gridclock.solvers.afrr.problem import TOLL_RANGE, Engine, Limits, Problem
from gridclock.solvers.arrays import Floats, Ints, Mask

CROSSING_COST = TOLL_RANGE * 2**12
"""More than the tolls of any route, so that they only break ties."""


class FastEngine:
    """It first leaves out the profiles that have no gate. An optimum that respects them all the
    same is the optimum; the other cycles go to linear programmes."""

    def flows(self, problem: Problem) -> Floats:
        limits, network = problem.limits, network_of(problem.limits)
        flows = np.zeros_like(limits.border_mw)
        flows[:, network.open_borders] = _solve(problem, network)
        room_mw = limits.profile_room_mw(flows)[:, network.other_profiles]
        if (broken := any_along(1, room_mw < -NOISE_MW)).any():
            flows[broken] = _under_any_profiles(problem.take(broken))
        return flows

    def price_areas(self, limits: Limits, flows: Floats, negligible_mw: float) -> Ints:
        network = network_of(limits)
        on_edges, (least, most) = network.edge_flows(flows), network.bounds(limits)
        may_rise, may_fall = most - on_edges >= negligible_mw, on_edges - least >= negligible_mw
        label = components(network.merged_graph, may_rise, may_fall)[:, : limits.borders.areas]
        is_full = (limits.profile_room_mw(flows) < negligible_mw) & network.other_profiles
        if (one := is_full.sum(axis=1) == 1).any():
            weight = limits.borders.profiles[is_full[one].argmax(axis=1)]
            split = split_by_profile(network, weight, may_rise[one], may_fall[one])
            label[one] = split[:, : limits.borders.areas]
        if (several := is_full.sum(axis=1) > 1).any():
            label[several] = _linear_engine().price_areas(
                limits.take(several), flows[several], negligible_mw
            )
        return label


def _under_any_profiles(problem: Problem) -> Floats:
    from gridclock.solvers.afrr.engines.tableau import flows_by_simplex

    flows, is_solved = flows_by_simplex(problem)
    if not is_solved.all():
        flows[~is_solved] = _linear_engine().flows(problem.take(~is_solved))
    return flows


def _linear_engine() -> Engine:
    """Imported late, as most inputs never need HiGHS."""
    from gridclock.solvers.afrr.engines.linear import LinearEngine

    return LinearEngine()


def _solve(problem: Problem, network: Network) -> Floats:
    """The flows on the open borders."""
    least, most = network.bounds(problem.limits)
    found = allocate(network.merged_graph, least, most, _supply(problem))
    rise = found.step[:, network.head] - found.step[:, network.tail]
    least, most = np.where(rise > 0, most, least), np.where(rise < 0, least, most)
    if (tied := _has_ties(found, problem.ladder.last_step)).any():
        part = Allocation._make(values[tied] for values in found)
        found.residual_mw[tied] = _share_ties(
            problem.take(tied), network, least[tied], most[tied], part
        )
    borders = len(network.open_borders)
    cost = np.zeros(len(network.tail), np.int64)
    cost[:borders] = CROSSING_COST + problem.limits.borders.toll[network.open_borders]
    routing = route(network.graph, least, most, cost, found.residual_mw - problem.demand_mw)
    return routing.flow_mw[:, :borders]


def _has_choice(found: Allocation, last_step: int) -> Mask:
    """The areas that have bids on the step where they stand."""
    step = found.step[:, : found.residual_mw.shape[1]]
    return (found.step_end_mw - found.step_start_mw > NOISE_MW) & (step > 0) & (step < last_step)


def _has_ties(found: Allocation, last_step: int) -> Mask:
    areas = found.residual_mw.shape[1]
    marginal = np.where(_has_choice(found, last_step), found.step[:, :areas], -np.arange(areas))
    marginal.sort(axis=1)
    return any_along(1, marginal[:, 1:] == marginal[:, :-1])


def _share_ties(
    problem: Problem, network: Network, least: Floats, most: Floats, found: Allocation
) -> Floats:
    """Tied bids go by the least exchange, and only then pro rata.

    One more node, the pool, lets volume move freely between tied bids while flows are routed.
    What all the least routings have in common is then pinned, and the rest allocated again.
    """
    areas, edges = problem.limits.borders.areas, len(network.tail)
    has_choice, residual = _has_choice(found, problem.ladder.last_step), found.residual_mw
    least = np.hstack([least, (found.step_start_mw - residual) * has_choice])
    most = np.hstack([most, (found.step_end_mw - residual) * has_choice])
    tail = np.concatenate([network.tail, np.full(areas, network.nodes)])
    head = np.concatenate([network.head, np.arange(areas)])
    cost = (np.arange(len(tail)) < len(network.open_borders)).astype(np.int64)
    graph = graph_of(network.nodes + 1, tail, head)
    flow, potential = route(graph, least, most, cost, residual - problem.demand_mw)
    is_pinned = potential[:, head] - potential[:, tail] != cost
    least, most = np.where(is_pinned, flow, least), np.where(is_pinned, flow, most)
    supply = _supply(problem)._replace(
        floor_mw=residual + least[:, edges:], ceiling_mw=residual + most[:, edges:]
    )
    return allocate(network.merged_graph, least[:, :edges], most[:, :edges], supply).residual_mw


def _supply(problem: Problem) -> Supply:
    return Supply(
        problem.ladder.rung_mw.T,
        problem.demand_mw,
        problem.floor_mw,
        problem.ceiling_mw,
        problem.elastic_mw,
        problem.ladder.step_of(problem.elastic_mw),
    )
