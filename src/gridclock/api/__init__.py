"""The Python API, which the package exports. Nothing in it may be renamed or removed."""

from gridclock.analysis.compare import Scorecard
from gridclock.analysis.explain import Explanation
from gridclock.analysis.whatif import Comparison
from gridclock.api.arguments import GridclockWarning
from gridclock.api.comparing import compare
from gridclock.api.computing import compute
from gridclock.api.workspace import Workspace
from gridclock.core.errors import GridclockError, InputError, QualityError, StoreError, WriteError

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
