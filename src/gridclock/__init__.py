"""A European grid operator's balancing day, from the grid model to the invoice.

The names in `__all__` are the Python API; every module below this one is internal. They are
imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gridclock.core.process import switch_off_telemetry

if TYPE_CHECKING:
    from gridclock.api import (
        Comparison,
        Explanation,
        GridclockError,
        GridclockWarning,
        InputError,
        QualityError,
        Scorecard,
        StoreError,
        Workspace,
        WriteError,
        compare,
        compute,
    )

switch_off_telemetry()

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "Explanation",
    "GridclockError",
    "GridclockWarning",
    "InputError",
    "QualityError",
    "Scorecard",
    "StoreError",
    "Workspace",
    "WriteError",
    "compare",
    "compute",
]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:  # A type checker would take this for leave to use any name.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.api"), name)
