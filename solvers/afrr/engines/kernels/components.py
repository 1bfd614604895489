"""Find the nodes that can reach each other."""

import numpy as np

from gridclock.solvers.afrr.engines.kernels import Graph, Place, Places, helper, kernel, packed
from gridclock.solvers.arrays import Ints, Mask


def components(graph: Graph, may_rise: Mask, may_fall: Mask) -> Ints:
    """By cycle and node, the first node of its strongly connected component.

    The flags say, by cycle and edge, how its flow may change.
    """
    label = np.full((len(may_rise), graph.nodes), -1, np.int64)
    leads, queue = np.zeros((2, len(graph.target)), bool), np.zeros(graph.nodes, Place)
    _label(graph, packed(may_rise), packed(may_fall), leads[0], leads[1], queue, label)
    return label


@kernel
def _label(
    graph: Graph,
    may_rise: Mask,
    may_fall: Mask,
    leads_out: Mask,
    leads_in: Mask,
    queue: Places,
    label: Ints,
) -> None:
    """Search forward among the unlabelled nodes, then backward among those just found."""
    for cycle in range(len(label)):
        _open_arcs(graph, may_rise[cycle], may_fall[cycle], leads_out, leads_in)
        own = label[cycle]
        for root in range(graph.nodes):
            if own[root] < 0:
                unlabelled, found = own[root], -2 - root
                _search(graph, leads_out, root, unlabelled, found, queue, own)
                _search(graph, leads_in, root, found, root, queue, own)
                for node in range(root, graph.nodes):
                    if own[node] == found:
                        own[node] = unlabelled


@helper
def _open_arcs(
    graph: Graph, may_rise: Mask, may_fall: Mask, leads_out: Mask, leads_in: Mask
) -> None:
    """An arc leads out if any of its edges has room that way, and in if its reverse does."""
    for arc in range(len(graph.target)):
        leads_out[arc] = False
    for edge in range(len(graph.forward)):
        leads_out[graph.forward[edge]] |= may_rise[edge]
        leads_out[graph.reverse[graph.forward[edge]]] |= may_fall[edge]
    for arc in range(len(graph.target)):
        leads_in[arc] = leads_out[graph.reverse[arc]]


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
