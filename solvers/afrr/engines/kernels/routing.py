"""Carry given exports at the least cost, by successive shortest paths with node potentials."""

from typing import NamedTuple

import numpy as np

from gridclock.solvers.afrr.engines.kernels import Graph, Place, Places, helper, kernel, packed
from gridclock.solvers.arrays import Floats, Ints

NOISE_MW = 1e-9
UNREACHED = 2**62


class Routing(NamedTuple):
    """By cycle."""

    flow_mw: Floats
    """By edge."""
    potential: Ints
    """By node. An edge whose cost is not the rise in potential has one flow in every optimum."""


class _Work(NamedTuple):
    flow: Floats
    """By arc, like the next two."""
    most: Floats
    cost: Ints
    surplus: Floats
    """By node."""
    potential: Ints
    distance: Ints
    queue: Places
    reached_by: Places


def route(graph: Graph, least: Floats, most: Floats, cost: Ints, export_mw: Floats) -> Routing:
    """Costs are whole numbers, 0 or more, so that ties are exact. The areas are the first nodes."""
    out = Routing(np.empty(least.shape), np.empty((len(least), graph.nodes), np.int64))
    arc_cost = np.empty(len(graph.target), np.int64)
    arc_cost[graph.forward], arc_cost[graph.reverse[graph.forward]] = cost, -cost
    flow, arc_most = np.zeros((2, len(arc_cost)))
    by_node = (np.zeros(graph.nodes, kind) for kind in (float, np.int64, np.int64, Place, Place))
    work = _Work._make((flow, arc_most, arc_cost, *by_node))
    _route(graph, packed(least), packed(most), packed(export_mw), work, out)
    return out


@kernel
def _route(
    graph: Graph, least: Floats, most: Floats, export_mw: Floats, work: _Work, out: Routing
) -> None:
    for cycle in range(len(least)):
        for node in range(graph.nodes):
            work.surplus[node] = export_mw[cycle, node] if node < export_mw.shape[1] else 0.0
            work.potential[node], work.distance[node] = 0, UNREACHED
        _start(graph, least, most, cycle, work)
        for source in range(graph.nodes):
            while work.surplus[source] > NOISE_MW:
                _augment(graph, work, source, _nearest_sink(graph, work, source))
        for edge in range(len(graph.forward)):
            out.flow_mw[cycle, edge] = work.flow[graph.forward[edge]]
        for node in range(graph.nodes):
            out.potential[cycle, node] = work.potential[node]


@helper
def _start(graph: Graph, least: Floats, most: Floats, cycle: int, work: _Work) -> None:
    """Begin with the flows nearest to 0. An edge that has a cost cannot go below 0."""
    for edge in range(len(graph.forward)):
        arc = graph.forward[edge]
        back = graph.reverse[arc]
        flow = min(max(0.0, least[cycle, edge]), most[cycle, edge])
        work.flow[arc], work.most[arc] = flow, most[cycle, edge]
        work.flow[back], work.most[back] = -flow, -least[cycle, edge]
        work.surplus[graph.target[back]] -= flow
        work.surplus[graph.target[arc]] += flow


@helper
def _nearest_sink(graph: Graph, work: _Work, source: int) -> int:
    """Dijkstra's search for a node that lacks flow; -1 if none is in reach."""
    work.queue[0], work.distance[source] = source, 0
    done, reached, sink = 0, 1, -1
    while done < reached:
        best = done
        for place in range(done + 1, reached):
            if work.distance[work.queue[place]] < work.distance[work.queue[best]]:
                best = place
        node = work.queue[best]
        work.queue[best], work.queue[done] = work.queue[done], node
        if work.surplus[node] < -NOISE_MW:
            sink = node
            break
        done += 1
        reached = _relax(graph, work, node, reached)
    if sink >= 0:
        for place in range(done):
            node = work.queue[place]
            work.potential[node] += work.distance[node] - work.distance[sink]
    for place in range(reached):
        work.distance[work.queue[place]] = UNREACHED
    return sink


@helper
def _relax(graph: Graph, work: _Work, node: int, reached: int) -> int:
    """Offer the paths through a node to its neighbours, and queue those that are new."""
    so_far = work.distance[node] + work.potential[node]
    for arc in range(graph.first[node], graph.first[node + 1]):
        if work.most[arc] - work.flow[arc] > NOISE_MW:
            other = graph.target[arc]
            distance = so_far + work.cost[arc] - work.potential[other]
            if distance < work.distance[other]:
                if work.distance[other] == UNREACHED:
                    work.queue[reached] = other
                    reached += 1
                work.distance[other], work.reached_by[other] = distance, arc
    return reached


@helper
def _augment(graph: Graph, work: _Work, source: int, sink: int) -> None:
    if sink < 0:  # The exports are feasible, so what is left is rounding noise.
        work.surplus[source] = 0.0
        return
    amount, node = min(work.surplus[source], -work.surplus[sink]), sink
    while node != source:
        arc = work.reached_by[node]
        amount = min(amount, work.most[arc] - work.flow[arc])
        node = graph.target[graph.reverse[arc]]
    work.surplus[source] -= amount
    work.surplus[sink] += amount
    while sink != source:
        arc = work.reached_by[sink]
        work.flow[arc] += amount
        work.flow[graph.reverse[arc]] -= amount
        sink = graph.target[graph.reverse[arc]]
