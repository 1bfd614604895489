"""The quality report with which matching and settlement end."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gridclock.core.errors import GridclockError, WriteError
from gridclock.engine.slots import Slot
from gridclock.store.workspace import Workspace

REPORTED_FLOWS = ("matching", "settlement")


def write_reports(
    workspace: Workspace, slots: Sequence[Slot], warn: Callable[[str], None]
) -> list[Path]:
    """A report shows failed checks too, so it is written after a failure; it never causes one."""
    from gridclock.analysis.report import write_report

    paths = []
    for slot in slots:
        try:
            paths.append(write_report(workspace, slot.period))
        except (GridclockError, WriteError) as error:
            warn(f"A report was not written. {error}")
    return paths
