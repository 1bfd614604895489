"""Compiled graph algorithms, each run for many cycles in one call.

Numba renews a cached function only when its own file changes, so no kernel calls into another
file. They use loops rather than array expressions, which take many times as long to compile.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numpy.typing import NDArray

from gridclock.solvers.arrays import Ints
from gridclock.solvers.compiling import compiled

Place = np.uint32
"""A node or an arc. An unsigned index spares each access Numba's test for a negative one."""
Places = NDArray[Place]

OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
"""Without its runtime, Numba counts no references, and compiled code cannot allocate arrays."""

packed = np.ascontiguousarray
"""An array in any other layout would make Numba compile its kernel once more."""


class Graph(NamedTuple):
    """Edges carry a signed flow. Each is seen as two arcs, one leaving each of its ends."""

    nodes: int
    first: Places
    """By node, and one more: the arcs that leave node n are `first[n]` up to `first[n + 1]`."""
    target: Places
    """By arc."""
    reverse: Places
    forward: Places
    """By edge: its arc from tail to head."""


def graph_of(nodes: int, tail: Ints, head: Ints) -> Graph:
    source, target = np.concatenate([tail, head]), np.concatenate([head, tail])
    order = np.argsort(source, kind="stable")
    place = np.argsort(order)
    first = np.searchsorted(source[order], np.arange(nodes + 1))
    forward, backward = np.split(place, 2)
    parts = (first, target[order], np.concatenate([backward, forward])[order], forward)
    return Graph(nodes, *(part.astype(Place) for part in parts))


def merged_graph_of(nodes: int, tail: Ints, head: Ints) -> Graph:
    """All edges between two nodes share their arcs, so a search that ignores costs has fewer."""
    pairs = np.unique(np.concatenate([tail * nodes + head, head * nodes + tail]))
    source, target = np.divmod(pairs, nodes)
    first = np.searchsorted(source, np.arange(nodes + 1))
    reverse, forward = (
        np.searchsorted(pairs, x) for x in (target * nodes + source, tail * nodes + head)
    )
    return Graph(nodes, *(part.astype(Place) for part in (first, target, reverse, forward)))


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    return compiled(function, **OPTIONS)


def helper[Function: Callable[..., Any]](function: Function) -> Function:
    """A part of a kernel. Python never calls it, which saves compiling a wrapper."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function)
    )
