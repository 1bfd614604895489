"""Find the nodes that can reach each other."""

import numpy as np

from gridclock.solvers.afrr.arrays import Flags, Integers
from gridclock.solvers.afrr.engines.kernels import Graph, kernel


@kernel
def label_components(graph: Graph, has_room: Flags, label: Integers) -> None:
    """Label each node, in each cycle, with the first node of its strongly connected component.

    `has_room` is by cycle and arc; `label` comes filled with -1.
    """
    nodes = len(graph.first) - 1
    scratch = np.zeros((2, nodes), np.int64)
    queue, mark = scratch[0], scratch[1]
    search = 0
    for cycle in range(len(label)):
        for root in range(nodes):
            if label[cycle, root] >= 0:
                continue
            # Search forward among the unlabelled nodes, then backward among those just found.
            for backward in range(2):
                search += 1
                queue[0], mark[root], done, reached = root, search, 0, 1
                while done < reached:
                    node = queue[done]
                    done += 1
                    for arc in range(graph.first[node], graph.first[node + 1]):
                        other = graph.target[arc]
                        if backward:
                            is_new = mark[other] == search - 1
                        else:
                            is_new = mark[other] != search and label[cycle, other] < 0
                        if is_new and has_room[cycle, graph.reverse[arc] if backward else arc]:
                            queue[reached], mark[other] = other, search
                            reached += 1
            for place in range(reached):
                label[cycle, queue[place]] = root
