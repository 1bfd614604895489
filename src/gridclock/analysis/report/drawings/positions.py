"""Where the map puts each bus."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csgraph, csr_array

from gridclock.solvers.arrays import Floats

PIVOTS = 40


def bus_positions(buses: pd.DataFrame, branches: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """`x` and `y` by bus, and whether they are longitude and latitude.

    They are if most buses have coordinates; each other bus then stands with the nearest that has.
    """
    names = pd.Index(buses["bus"])
    ends = np.array([names.get_indexer(branches[end]) for end in ("from_bus", "to_bus")])
    ends = ends[:, (ends >= 0).all(axis=0)]
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), (len(names),) * 2).tocsr()
    places = buses[["lon", "lat"]].to_numpy()
    located = np.flatnonzero(np.isfinite(places).all(axis=1))
    is_geographic = 2 * len(located) > len(names)
    if is_geographic:
        *_, nearest = csgraph.dijkstra(
            graph, False, located, return_predecessors=True, unweighted=True, min_only=True
        )
        places = places[np.where(nearest < 0, np.arange(len(names)), nearest)]
    else:
        places = _by_distance(graph)
    return pd.DataFrame(places, names, ["x", "y"]), is_geographic


def _by_distance(graph: csr_array) -> Floats:
    """Pivot multidimensional scaling (Brandes and Pich, 2006) of the hops between buses."""
    size = graph.shape[0]
    pivots = np.unique(np.linspace(0, size - 1, PIVOTS).astype(int))
    hops = csgraph.dijkstra(graph, False, pivots, unweighted=True).T
    squares = np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 1) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    axes, strengths, _ = np.linalg.svd(centred, full_matrices=False)
    return np.pad(axes * np.sqrt(strengths), ((0, 0), (0, 1)))[:, :2]
