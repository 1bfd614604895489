"""The Prefect flows that look after the workspace rather than one period."""

from datetime import date
from typing import Any

from prefect import State

from gridclock.flows import steps
from gridclock.service.tracking import prefect_flow, tracked


@prefect_flow(name="catch-up")
def catch_up(
    first_day: date | None = None,
    last_day: date | None = None,
    workspace: str | None = None,
    no_outbox: bool = False,
) -> State[Any]:
    """Rerun and publish just what is missing, late, failed or stale.

    Args:
        first_day: The first delivery day. With no days, the recent ones.
        last_day: The last delivery day.
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
        no_outbox: Publish the results, but write no documents to the outbox.
    """
    with tracked(workspace) as run:
        return run.completed(steps.catch_up(run, first_day, last_day, no_outbox))


@prefect_flow(name="watch")
def watch(workspace: str | None = None) -> State[Any]:
    """Report missed deadlines, take in the inbox, and refresh the analysts' warehouse.

    Args:
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    with tracked(workspace) as run:
        run.end_orphaned_tasks()
        steps.watch(run)
        return run.completed()


@prefect_flow(name="compact")
def compact(workspace: str | None = None) -> State[Any]:
    """Pack the store's small files.

    Args:
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    with tracked(workspace) as run:
        steps.compact(run)
        return run.completed()
