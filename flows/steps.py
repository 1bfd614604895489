"""What each flow does, from top to bottom. The `run` is kept by Prefect, or by nobody."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import Any

from gridclock.core.wording import counted
from gridclock.engine.slots import Slot
from gridclock.flows import tasks
from gridclock.operations import backfill as filling
from gridclock.operations import catch_up as catching_up
from gridclock.operations.periods import Asked, days_from_to, last_due, run_name
from gridclock.operations.recent import days_or_recent
from gridclock.operations.watch import report_missed_deadlines
from gridclock.service import artifacts
from gridclock.service.context import RunContext
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, Flow


def timeline_flow(
    run: RunContext,
    day: date | None = None,
    time: datetime | None = None,
    month: str | None = None,
    only_outdated: bool = False,
) -> Sequence[Version]:
    """Any flow of the timeline: the inbox, one task for each stage, and the reports."""
    flow, settings = FLOWS[run.flow], run.workspace.settings
    asked = Asked(day, time, month) or last_due(flow, run.scheduled_at, settings)
    slots = asked.slots(flow, settings)
    run.start(run_name(flow, slots, settings.zone), asked)
    tasks.take_inbox(run)
    with tasks.ending_with_reports(run, slots):
        with run.time_limit(slots):
            tasks.run_stages(run, slots, only_outdated)
        tasks.tell_outcome(run)
    tasks.refresh_warehouse(run)
    return run.versions


def catch_up(
    run: RunContext,
    first_day: date | None = None,
    last_day: date | None = None,
    no_outbox: bool = False,
) -> Sequence[Version]:
    def rerun(workspace: Workspace, flow: Flow, slots: Sequence[Slot]) -> list[Version]:
        name = run_name(flow, slots, workspace.settings.zone)
        with run.time_limit(slots):
            return run.task(name, partial(catching_up.rerun, workspace, flow, slots))

    tasks.take_inbox(run)
    workspace = replace(run.workspace, writes_documents=not no_outbox)
    days = days_or_recent(workspace, first_day, last_day)
    run.start(f"catch-up {days[0]} to {days[-1]}")
    caught_up = catching_up.catch_up(workspace, days, rerun=rerun)
    run.versions += caught_up.versions
    if caught_up.versions or not caught_up.left:
        tasks.tell_outcome(run)
    run.show(artifacts.of_runs, run, "What still needs attention.", caught_up.left)
    tasks.refresh_warehouse(run)
    caught_up.raise_if_any_left(workspace)
    return run.versions


def backfill(
    run: RunContext,
    first_day: date,
    last_day: date,
    workers: int | None = None,
    dask_address: str | None = None,
    no_outbox: bool = False,
) -> int:
    days = days_from_to(first_day, last_day)
    run.start(f"backfill {first_day} to {last_day}")
    tasks.take_inbox(run)
    workspace = replace(run.workspace, writes_documents=not no_outbox)
    with tasks.backfill_workers(run, workers, dask_address) as spread:
        published = filling.backfill(workspace, days, spread, run.say)
    tasks.refresh_warehouse(run)
    run.conclude(f"Every day is up to date; {counted(published, 'version')} published.")
    return published


def watch(run: RunContext) -> None:
    run.start(f"watch {run.local_text(run.scheduled_at)}")
    with run.time_limit():
        try:
            missed = run.task("deadlines", partial(report_missed_deadlines, run.workspace))
            run.show(artifacts.of_runs, run, "Missed deadlines.", missed)
            if missed:
                run.warn([f"{counted(len(missed), 'deadline')} missed since the last look."])
        finally:
            tasks.take_inbox(run)
            tasks.refresh_warehouse(run)


def compact(run: RunContext) -> None:
    from gridclock.operations.compaction import compact as compact_store

    run.start(f"compact {run.local_text(run.scheduled_at)}")
    tasks.take_inbox(run)
    with run.time_limit():
        run.conclude(str(run.task("compact", partial(compact_store, run.workspace))))


STEPS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(FLOWS, timeline_flow),
    "catch-up": catch_up,
    "backfill": backfill,
    "watch": watch,
    "compact": compact,
}
"""By the name of the flow."""
