"""What the shape of a grid says, whatever its reactances."""

from collections.abc import Iterator

Edge = tuple[int, int, int]
"""An edge's number and its two ends."""


def bridges(node_count: int, edges: list[Edge]) -> list[int]:
    """The edges that lie on no loop, by Tarjan's depth-first search. Parallel edges form a loop."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(node_count)]
    for edge, one, other in edges:
        neighbours[one].append((edge, other))
        neighbours[other].append((edge, one))
    depths: dict[int, int] = {}
    return [
        edge
        for root in range(node_count)
        if root not in depths
        for edge in _search(root, neighbours, depths)
    ]


def _search(
    root: int, neighbours: list[list[tuple[int, int]]], depths: dict[int, int]
) -> Iterator[int]:
    """An edge is a bridge when nothing below it reaches back above it."""
    depths[root] = 0
    reaches = {root: 0}
    path = [(root, -1, iter(neighbours[root]))]
    while path:
        node, came_by, unseen = path[-1]
        edge, other = next(unseen, (-1, -1))
        if other < 0:
            path.pop()
            if path:
                parent = path[-1][0]
                reaches[parent] = min(reaches[parent], reaches[node])
                if reaches[node] > depths[parent]:
                    yield came_by
        elif other not in depths:
            depths[other] = reaches[other] = len(path)
            path.append((other, edge, iter(neighbours[other])))
        elif edge != came_by:
            reaches[node] = min(reaches[node], depths[other])
