"""Share out the residuals by splitting the network at minimum cuts.

Were a set of nodes uncongested, all would stand at one level of the ladder. Flow is pushed toward
that state. If some of it is stuck, the nodes that it can reach are cheaper than the level and the
others dearer; the edges between them stay full, and each side is solved alone. This is
Fujishige's decomposition algorithm for a separable convex cost. Any flows may start it, so each
cycle starts from those of the one before.
"""

from typing import NamedTuple

import numpy as np

from gridclock.solvers.afrr.engines.kernels import Graph, Place, Places, helper, kernel, packed
from gridclock.solvers.arrays import Floats, Ints

NOISE_MW = 1e-9


class Supply(NamedTuple):
    """A problem's areas, which are the first nodes. Any other node passes flow on."""

    rung_mw: Floats
    """By area and rung. The others are by cycle and area."""
    demand_mw: Floats
    floor_mw: Floats
    ceiling_mw: Floats
    elastic_mw: Floats
    elastic_step: Ints


class Allocation(NamedTuple):
    """By cycle."""

    step: Ints
    """By node: its level on the ladder. An edge between two levels is full toward the higher."""
    residual_mw: Floats
    """By area, like the next two."""
    step_start_mw: Floats
    """The residuals between which the area stays on its step."""
    step_end_mw: Floats


class _Work(NamedTuple):
    flow: Floats
    """By arc, like the next."""
    most: Floats
    surplus: Floats
    """By node: what it would give at the level, less what the flows ask of it."""
    given: Floats
    order: Places
    """The nodes. Each set is a stretch of these, and is named by where it starts."""
    queue: Places
    reached_by: Places
    member_of: Ints
    end_of: Ints
    """By set, like the next two: where it ends, and the steps between which its level lies."""
    lowest: Ints
    highest: Ints


def allocate(graph: Graph, least: Floats, most: Floats, supply: Supply) -> Allocation:
    """`least` and `most` bound the flows, by cycle and edge."""
    by_area = (np.empty(supply.demand_mw.shape) for _ in range(3))
    out = Allocation(np.empty((len(least), graph.nodes), np.int64), *by_area)
    by_arc, by_node = np.zeros((2, len(graph.target))), np.zeros((2, graph.nodes))
    places = np.zeros((3, graph.nodes), Place)
    work = _Work(*by_arc, *by_node, *places, *np.zeros((4, graph.nodes), np.int64))
    _allocate(graph, packed(least), packed(most), Supply._make(map(packed, supply)), work, out)
    return out


@kernel
def _allocate(
    graph: Graph, least: Floats, most: Floats, supply: Supply, work: _Work, out: Allocation
) -> None:
    end_of, lowest, highest = work.end_of, work.lowest, work.highest
    for cycle in range(len(least)):
        _start(graph, least, most, supply, cycle, work)
        end_of[0], lowest[0], highest[0] = graph.nodes, 0, supply.rung_mw.shape[1] - 2
        start = lowest[0]  # A literal 0 would have each helper compiled twice.
        while start < graph.nodes:
            end = end_of[start]
            step = _level(supply, cycle, work, start, end, lowest[start], highest[start], out)
            cut = _push(graph, work, start, end)
            if start < cut < end:
                end_of[cut], lowest[cut], highest[cut] = end, step, highest[start]
                end_of[start], highest[start] = cut, step
            else:
                start = end


@helper
def _start(
    graph: Graph, least: Floats, most: Floats, supply: Supply, cycle: int, work: _Work
) -> None:
    """Put all nodes in one set, giving nothing, and hold the last flows within this cycle's."""
    for node in range(graph.nodes):
        work.order[node], work.member_of[node], work.given[node] = node, 0, 0.0
        is_area = node < supply.demand_mw.shape[1]
        work.surplus[node] = -supply.demand_mw[cycle, node] if is_area else 0.0
    for arc in range(len(graph.target)):
        work.most[arc] = 0.0
    for edge in range(len(graph.forward)):
        work.most[graph.forward[edge]] += most[cycle, edge]
        work.most[graph.reverse[graph.forward[edge]]] -= least[cycle, edge]
    for arc in range(len(graph.target)):
        work.flow[arc] = min(max(work.flow[arc], -work.most[graph.reverse[arc]]), work.most[arc])
        work.surplus[graph.target[arc]] += work.flow[arc]


@helper
def _residual_at(supply: Supply, cycle: int, area: int, rung: int) -> float:
    mw, elastic = supply.rung_mw[area, rung], supply.elastic_mw[cycle, area]
    if elastic != 0 and (elastic > 0) == (rung > supply.elastic_step[cycle, area]):
        mw += elastic
    return float(min(max(mw, supply.floor_mw[cycle, area]), supply.ceiling_mw[cycle, area]))


@helper
def _level(
    supply: Supply,
    cycle: int,
    work: _Work,
    start: int,
    end: int,
    step: int,
    highest: int,
    out: Allocation,
) -> int:
    """Find the step on which a set meets its need, and share that step pro rata."""
    need, areas = 0.0, 0
    for place in range(start, end):
        node = work.order[place]
        need += work.given[node] - work.surplus[node]
        if node < supply.demand_mw.shape[1]:
            work.queue[areas] = node
            areas += 1
    while step < highest:
        middle, total = (step + highest) >> 1, 0.0
        for place in range(areas):
            total += _residual_at(supply, cycle, work.queue[place], middle + 1)
        if total >= need - NOISE_MW:
            highest = middle
        else:
            step = middle + 1
    width = 0.0
    for place in range(areas):
        area = work.queue[place]
        low = out.step_start_mw[cycle, area] = _residual_at(supply, cycle, area, step)
        high = out.step_end_mw[cycle, area] = _residual_at(supply, cycle, area, step + 1)
        need -= low
        width += high - low
    share = min(max(need / width, 0.0), 1.0) if width > 0 else 0.0
    for place in range(areas):
        area = work.queue[place]
        low, high = out.step_start_mw[cycle, area], out.step_end_mw[cycle, area]
        residual = out.residual_mw[cycle, area] = low + share * (high - low)
        work.surplus[area] += residual - work.given[area]
        work.given[area] = residual
    for place in range(start, end):
        out.step[cycle, work.order[place]] = step
    return step


@helper
def _push(graph: Graph, work: _Work, start: int, end: int) -> int:
    """Move all surplus that can move. Put the stuck side first, and return where it ends."""
    stuck = -1
    for place in range(start, end):
        source = work.order[place]
        while work.member_of[source] == start and work.surplus[source] > NOISE_MW:
            _augment(graph, work, source)
    cut = start
    for place in range(start, end):
        node = work.order[place]
        if work.member_of[node] == stuck:
            work.order[place], work.order[cut] = work.order[cut], node
            cut += 1
    for place in range(start, end):
        work.member_of[work.order[place]] = start if place < cut else cut
    return cut


@helper
def _augment(graph: Graph, work: _Work, source: int) -> None:
    """Feed the nearest node that lacks flow. With none in reach, mark the reach as stuck."""
    home, stuck = work.member_of[source], -1
    work.queue[0], work.member_of[source] = source, stuck
    done, reached, sink = 0, 1, -1
    while done < reached and sink < 0:
        node = work.queue[done]
        done += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.target[arc]
            if work.member_of[other] == home and work.most[arc] - work.flow[arc] > NOISE_MW:
                work.queue[reached] = other
                work.member_of[other], work.reached_by[other] = stuck, arc
                reached += 1
                if work.surplus[other] < -NOISE_MW:
                    sink = other
                    break
    if sink < 0:
        return
    for place in range(reached):
        work.member_of[work.queue[place]] = home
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
