"""Find the nodes that can reach each other."""

import numpy as np

from gridclock.solvers.afrr.engines.kernels import Graph, Place, Places, helper, kernel
from gridclock.solvers.arrays import Ints, Mask


def components(graph: Graph, may_rise: Mask, may_fall: Mask) -> Ints:
    """By cycle and node, the first node of its strongly connected component.

    The flags say, by cycle and edge, how its flow may change.
    """
    has_room = np.empty((2, len(may_rise), len(graph.target)), bool)
    for arcs, flags in ((graph.forward, may_rise), (graph.reverse[graph.forward], may_fall)):
        has_room[0][:, arcs] = has_room[1][:, graph.reverse[arcs]] = flags
    label = np.full((len(may_rise), graph.nodes), -1, np.int64)
    _label(graph, has_room[0], has_room[1], np.zeros(graph.nodes, Place), label)
    return label


@kernel
def _label(graph: Graph, leads_out: Mask, leads_in: Mask, queue: Places, label: Ints) -> None:
    """Search forward among the unlabelled nodes, then backward among those just found."""
    for cycle in range(len(label)):
        own = label[cycle]
        for root in range(graph.nodes):
            if own[root] < 0:
                unlabelled, found = own[root], -2 - root
                _search(graph, leads_out[cycle], root, unlabelled, found, queue, own)
                _search(graph, leads_in[cycle], root, found, root, queue, own)
                for node in range(root, graph.nodes):
                    if own[node] == found:
                        own[node] = unlabelled


@helper
def _search(
    graph: Graph, is_open: Mask, root: int, old: int, new: int, queue: Places, label: Ints
) -> None:
    """Relabel all that the root reaches through nodes with the old label."""
    queue[0], label[root], done, reached = root, new, 0, 1
    while done < reached:
        node = queue[done]
        done += 1
        for arc in range(graph.first[node], graph.first[node + 1]):
            if is_open[arc] and label[graph.target[arc]] == old:
                queue[reached], label[graph.target[arc]] = graph.target[arc], new
                reached += 1
