"""The Prefect flows that answer a question, and publish nothing."""

from datetime import date
from typing import Any

from prefect import State

from gridclock.flows import steps
from gridclock.service.tracking import prefect_flow, tracked


@prefect_flow(name="what-if")
def what_if(
    day: date,
    last_day: date | None = None,
    changes: list[str] | None = None,
    lines_out: list[str] | None = None,
    files: list[str] | None = None,
    workspace: str | None = None,
) -> State[Any]:
    """Rerun a day with a change, and show the difference for each party. It publishes nothing.

    Args:
        day: A delivery day that has results.
        last_day: With it, every day from that one to this one, added up.
        changes: Settings to change, each written as coupling.min_ram=0.7.
        lines_out: Branches to take out for the day.
        files: Files or folders to lay over the record, on the worker's machine. A relative path
            starts in the workspace.
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    with tracked(workspace) as run:
        steps.what_if(run, day, last_day, changes or (), lines_out or (), files or ())
        return run.completed()
