"""The Python API, which the package exports. Nothing in it may be renamed or removed."""

from gridclock.api.arguments import GridclockWarning
from gridclock.api.computing import compute
from gridclock.api.workspace import Workspace
from gridclock.core.errors import GridclockError, InputError, QualityError, StoreError, WriteError
from gridclock.explain import Explanation
from gridclock.whatif import Comparison

__all__ = [
    "Comparison",
    "Explanation",
    "GridclockError",
    "GridclockWarning",
    "InputError",
    "QualityError",
    "StoreError",
    "Workspace",
    "WriteError",
    "compute",
]
