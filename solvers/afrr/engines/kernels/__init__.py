"""Compiled graph algorithms, each run for many cycles in one call.

Numba renews a cached function only when its own file changes, so no kernel calls into another
file. They use loops rather than array expressions, which take many times as long to compile.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba

from gridclock.solvers.afrr.arrays import Integers

Function = TypeVar("Function", bound=Callable[..., Any])


class Graph(NamedTuple):
    """Edges carry a signed flow. Each is seen as two arcs, one leaving each of its ends."""

    first: Integers
    """By node, and one more: the arcs that leave node n are `first[n]` up to `first[n + 1]`."""
    target: Integers
    """By arc."""
    reverse: Integers
    forward: Integers
    """By edge: its arc from tail to head."""


def kernel(function: Function) -> Function:
    """Compile on first use. The code is kept beside the package, or else in the user's cache."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # Neither folder can be written.
        return cast(Function, numba.njit(error_model="numpy")(function))


def helper(function: Function) -> Function:
    """A part of a kernel. Python never calls it, which saves compiling the wrappers."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(**options)(function))
