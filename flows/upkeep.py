"""Flows that look after the workspace rather than one period."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from prefect import flow, get_run_logger

from gridclock.engine.slots import Slot
from gridclock.flows import tasks
from gridclock.operations import catch_up as catching_up
from gridclock.operations.compaction import compact as compact_store
from gridclock.operations.periods import run_name
from gridclock.operations.recent import days_or_recent
from gridclock.operations.watch import report_missed_deadlines
from gridclock.service import artifacts
from gridclock.service.hooks import tell_webhook
from gridclock.service.parameters import open_workspace
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace
from gridclock.timeline import Flow

upkeep_flow = partial(
    flow, persist_result=False, on_failure=[tell_webhook], on_crashed=[tell_webhook]
)


@upkeep_flow(name="catch-up")
def catch_up(
    first_day: date | None = None, last_day: date | None = None, workspace: str | None = None
) -> Sequence[Version]:
    """Rerun just what is missing, late, failed or stale.

    Args:
        first_day: The first delivery day. With no days, the recent ones.
        last_day: The last delivery day.
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    opened = open_workspace(workspace)
    tasks.begin(opened, "catch-up")
    days = days_or_recent(opened, first_day, last_day)
    tasks.name_run(f"catch-up {days[0]} to {days[-1]}")
    caught_up = catching_up.catch_up(opened, days, rerun=_rerun_as_task)
    tasks.log_outcome(caught_up.versions)
    artifacts.show_runs("catch-up", "What still needs attention.", caught_up.left)
    tasks.finish(opened, "catch-up")
    caught_up.raise_if_any_left(opened)
    return caught_up.versions


def _rerun_as_task(workspace: Workspace, planned: Flow, slots: Sequence[Slot]) -> list[Version]:
    name = run_name(planned, slots, workspace.settings.zone)
    with tasks.time_limit(workspace, slots):
        return tasks.as_task(workspace, name, lambda: catching_up.rerun(workspace, planned, slots))


@upkeep_flow(name="watch")
def watch(workspace: str | None = None) -> None:
    """Report missed deadlines, take in the inbox, and refresh the analysts' warehouse.

    Args:
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    opened = open_workspace(workspace)
    tasks.name_run(f"watch {tasks.scheduled_for(opened)}")
    with tasks.time_limit(opened):
        try:
            missed = tasks.as_task(opened, "deadlines", lambda: report_missed_deadlines(opened))
            artifacts.show_runs("watch", "Missed deadlines.", missed)
        finally:
            tasks.begin(opened, "watch")
            tasks.finish(opened, "watch")


@upkeep_flow(name="compact")
def compact(workspace: str | None = None) -> None:
    """Pack the store's small files.

    Args:
        workspace: The workspace folder. Default: GRIDCLOCK_WORKSPACE.
    """
    opened = open_workspace(workspace)
    tasks.name_run(f"compact {tasks.scheduled_for(opened)}")
    tasks.begin(opened, "compact")
    with tasks.time_limit(opened):
        get_run_logger().info("%s", tasks.as_task(opened, "compact", lambda: compact_store(opened)))
