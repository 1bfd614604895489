"""Compile a function with Numba, on first use."""

from collections.abc import Callable
from typing import Any, cast


def compiled[Function: Callable[..., Any]](function: Function, **options: object) -> Function:
    """The code is kept in NUMBA_CACHE_DIR, beside the package, or in the user's cache.

    Where none of these can be written, each process compiles it again.
    """
    from numba import njit

    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, njit(**options)(function))
