"""Ward's clustering of buses, in which only neighbours merge."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gridclock.solvers.arrays import Floats, Ints


@dataclass
class _Cluster:
    members: list[int]
    centre: Floats
    neighbours: set[int]


def connected_clusters(features: Floats, edges: Iterable[tuple[int, int]], count: int) -> Ints:
    """A label from 0 for each row. There are more than `count` if the edges join no further.

    Each step merges the two neighbours whose union adds least to the squared distances of all
    rows from their clusters' centres.
    """
    clusters = {n: _Cluster([n], row, set()) for n, row in enumerate(features)}
    pairs = {(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]}
    for one, other in pairs:
        clusters[one].neighbours.add(other)
        clusters[other].neighbours.add(one)
    merges = sorted((_cost(clusters[one], clusters[other]), one, other) for one, other in pairs)
    while len(clusters) > count and merges:
        _, one, other = heapq.heappop(merges)
        if one in clusters and other in clusters:
            union = 2 * len(features) - len(clusters)
            clusters[union] = _merged(clusters.pop(one), clusters.pop(other))
            clusters[union].neighbours -= {one, other}
            for n in clusters[union].neighbours:
                clusters[n].neighbours = clusters[n].neighbours - {one, other} | {union}
                heapq.heappush(merges, (_cost(clusters[n], clusters[union]), n, union))
    labels = np.zeros(len(features), np.int64)
    for label, members in enumerate(sorted(sorted(c.members) for c in clusters.values())):
        labels[members] = label
    return labels


def _cost(one: _Cluster, other: _Cluster) -> float:
    n, m = len(one.members), len(other.members)
    return round(n * m / (n + m) * float(((one.centre - other.centre) ** 2).sum()), 12)


def _merged(one: _Cluster, other: _Cluster) -> _Cluster:
    n, m = len(one.members), len(other.members)
    centre = (n * one.centre + m * other.centre) / (n + m)
    return _Cluster(one.members + other.members, centre, one.neighbours | other.neighbours)
