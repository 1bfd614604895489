"""The default engine: compiled network algorithms, and HiGHS where a profile needs it."""

import numpy as np

from gridclock.solvers.afrr.arrays import NOISE_MW, Flags, Floats, Integers
from gridclock.solvers.afrr.engines.kernels import Graph
from gridclock.solvers.afrr.engines.kernels.allocation import Allocation, Supply, allocate
from gridclock.solvers.afrr.engines.kernels.components import label_components
from gridclock.solvers.afrr.engines.kernels.routing import Routing, route
from gridclock.solvers.afrr.engines.network import Network, graph_of, network_of
from gridclock.solvers.afrr.problem import TOLL_RANGE, Borders, Engine, Limits, Problem

CROSSING_COST = TOLL_RANGE * 2**12
"""More than the tolls of any route, so that they only break ties."""


class FastEngine:
    """It first leaves out the profiles that have no gate. An optimum that respects them all the
    same is the optimum; the other cycles go to linear programmes."""

    def __init__(self) -> None:
        self._networks: dict[tuple[Borders, bytes, bytes], Network] = {}

    def flows(self, problem: Problem) -> Floats:
        limits, network = problem.limits, self._network(problem.limits)
        flows = np.zeros_like(limits.border_mw)
        flows[:, network.open_borders] = _solve(problem, network)
        if (broken := _is_tight(limits, network, flows, -NOISE_MW)).any():
            flows[broken] = _linear_engine().flows(problem.take(broken))
        return flows

    def price_areas(self, limits: Limits, flows: Floats, negligible_mw: float) -> Integers:
        network = self._network(limits)
        graph, on_edges = network.graph, network.edge_flows(flows)
        least, most = network.bounds(limits)
        has_room = np.empty((len(flows), len(graph.target)), bool)
        has_room[:, graph.forward] = most - on_edges >= negligible_mw
        has_room[:, graph.reverse[graph.forward]] = on_edges - least >= negligible_mw
        label = np.full((len(flows), network.nodes), -1, np.int64)
        label_components(graph, has_room, label)
        label = label[:, : limits.borders.areas]
        if (full := _is_tight(limits, network, flows, negligible_mw)).any():
            label[full] = _linear_engine().price_areas(
                limits.take(full), flows[full], negligible_mw
            )
        return label

    def _network(self, limits: Limits) -> Network:
        is_open = (limits.border_mw > 0).any(axis=0)
        is_limited = np.isfinite(limits.profile_mw).any(axis=0)
        key = (limits.borders, is_open.tobytes(), is_limited.tobytes())
        if key not in self._networks:
            self._networks[key] = network_of(limits.borders, is_open, is_limited)
        return self._networks[key]


def _linear_engine() -> Engine:
    """Imported late, as most inputs never need HiGHS."""
    from gridclock.solvers.afrr.engines.linear import LinearEngine

    return LinearEngine()


def _is_tight(limits: Limits, network: Network, flows: Floats, room_mw: float) -> Flags:
    """The cycles in which a profile with no gate has less than this room."""
    return np.asarray((limits.profile_room_mw(flows)[:, network.other_profiles] < room_mw).any(1))


def _solve(problem: Problem, network: Network) -> Floats:
    """The flows on the open borders."""
    least, most = network.bounds(problem.limits)
    found = _allocate(problem, network, least, most)
    is_full = found.step[:, network.tail] != found.step[:, network.head]
    np.copyto(least, found.flow_mw, where=is_full)
    np.copyto(most, found.flow_mw, where=is_full)
    if (tied := _has_ties(found, problem.ladder.last_step)).any():
        part = Allocation(*(values[tied] for values in found))  # type: ignore[arg-type]
        found.residual_mw[tied] = _share_ties(
            problem.take(tied), network, least[tied], most[tied], part
        )
    borders = len(network.open_borders)
    cost = np.zeros(len(network.tail), np.int64)
    cost[:borders] = CROSSING_COST + problem.limits.borders.toll[network.open_borders]
    routing = _route(network.graph, least, most, cost, found.residual_mw - problem.demand_mw)
    return routing.flow_mw[:, :borders]


def _has_choice(found: Allocation, last_step: int) -> Flags:
    """The areas that have bids on the step where they stand."""
    step = found.step[:, : found.residual_mw.shape[1]]
    return (found.step_end_mw - found.step_start_mw > NOISE_MW) & (step > 0) & (step < last_step)


def _has_ties(found: Allocation, last_step: int) -> Flags:
    areas = found.residual_mw.shape[1]
    marginal = np.where(_has_choice(found, last_step), found.step[:, :areas], -np.arange(areas))
    marginal.sort(axis=1)
    return np.asarray((marginal[:, 1:] == marginal[:, :-1]).any(axis=1))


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
    flow, potential = _route(graph, least, most, cost, residual - problem.demand_mw)
    is_pinned = potential[:, head] - potential[:, tail] != cost
    least, most = np.where(is_pinned, flow, least), np.where(is_pinned, flow, most)
    ranges = (residual + least[:, edges:], residual + most[:, edges:])
    return _allocate(problem, network, least[:, :edges], most[:, :edges], ranges).residual_mw


def _allocate(
    problem: Problem,
    network: Network,
    least: Floats,
    most: Floats,
    ranges: tuple[Floats, Floats] | None = None,
) -> Allocation:
    floor, ceiling = ranges or (problem.floor_mw, problem.ceiling_mw)
    ladder, elastic, shape = problem.ladder, problem.elastic_mw, problem.demand_mw.shape
    parts = (ladder.rung_mw, problem.demand_mw, floor, ceiling, elastic, ladder.step_of(elastic))
    step = np.empty((shape[0], network.nodes), np.int64)
    found = Allocation(np.empty(least.shape), step, *(np.empty(shape) for _ in range(3)))
    allocate(network.graph, _packed(least), _packed(most), Supply(*map(_packed, parts)), found)
    return found


def _route(graph: Graph, least: Floats, most: Floats, cost: Integers, export: Floats) -> Routing:
    potential = np.empty((len(least), len(graph.first) - 1), np.int64)
    routing = Routing(np.empty(least.shape), potential)
    route(graph, _packed(least), _packed(most), cost, _packed(export), routing)
    return routing


_packed = np.ascontiguousarray
"""An array in any other layout would make Numba compile the kernel once more."""
