"""What each flow does, from top to bottom. The `run` is kept by Prefect, or by nobody."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from gridclock.core.calendar import now
from gridclock.core.errors import GridclockError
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
from gridclock.settings.loading import parse_changes, with_changes
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, Flow

T10_PATIENCE_S = 5
"""How long T-10 waits for files in another flow's hands before it first publishes."""
T10_LARGEST_BYTES = 5_000_000
"""T-10 reads larger files only after it has first published."""


def timeline_flow(run: RunContext, only_outdated: bool = False, **period: Any) -> list[Version]:
    """A flow of the timeline: the inbox, one task for each stage, and the reports."""
    slots = _start(run, Asked(**period))
    tasks.take_inbox(run)
    with tasks.ending_with_reports(run, slots):
        with run.time_limit(slots):
            tasks.run_stages(run, slots, only_outdated)
        tasks.tell_outcome(run)
    tasks.refresh_warehouse(run)
    return run.versions


def filter_bids(run: RunContext, only_outdated: bool = False, **period: Any) -> list[Version]:
    """T-10 publishes on time with the files that it can have at once, and again with the rest.

    Any file may hold bids, so it never succeeds while one that had arrived is still unread.
    """
    slots, started_at = _start(run, Asked(**period)), now()
    try:
        with run.time_limit(slots):
            tasks.try_inbox(run, T10_PATIENCE_S, T10_LARGEST_BYTES)
            if unread := tasks.unread_files(run, started_at):
                run.say(f"The filter runs first without {', '.join(unread)}.")
            tasks.run_stages(run, slots, only_outdated)
            if unread:
                tasks.try_inbox(run, run.workspace.settings.operations.filter_deadline_s)
                unread = tasks.unread_files(run, started_at)
                tasks.run_stages(run, slots, only_outdated=True)
        tasks.tell_outcome(run)
    finally:
        tasks.alert_rejections(run)
    if unread:
        raise GridclockError(
            f"The filter ran without {', '.join(unread)}, which it could not take in. "
            "Any bids in there are missing from its result.\n"
            "Run it again once the inbox is taken in; another load may be holding that up."
        )
    tasks.refresh_warehouse(run)
    return run.versions


def _start(run: RunContext, asked: Asked) -> list[Slot]:
    """With no period given, the scheduled time decides, never the clock."""
    flow, settings = FLOWS[run.flow], run.workspace.settings
    period = asked or last_due(flow, run.scheduled_at, settings)
    slots = period.slots(flow, settings)
    run.start(run_name(flow, slots, settings.zone), period)
    return slots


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


def what_if(
    run: RunContext,
    day: date,
    last_day: date | None,
    changes: Sequence[str],
    lines_out: Sequence[str],
    files: Sequence[str],
) -> None:
    """It leaves even the inbox alone."""
    from gridclock.analysis import whatif
    from gridclock.formats import read_paths

    run.start(f"what-if {day} to {last_day}" if last_day else f"what-if {day}")
    workspace, settings = run.workspace, parse_changes(changes)
    paths = [workspace.root / file for file in files]
    readings = read_paths(paths, with_changes(workspace.settings, settings)) if paths else []
    change = whatif.Change(settings, readings, lines_out)
    compare = partial(whatif.what_if, workspace, day, change)
    if last_day:
        compare = partial(whatif.what_if_over, workspace, day, last_day, change)
    with run.time_limit():
        found = run.task("what-if", compare)
    run.show(artifacts.of_comparison, found.differences, found.notes)
    run.conclude(
        f"If {'; '.join(found.changes) or 'nothing changes'}: "
        f"{counted(len(found.differences), 'figure')} would differ. Nothing was published."
    )


STEPS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(FLOWS, timeline_flow),
    "filter": filter_bids,
    "catch-up": catch_up,
    "backfill": backfill,
    "watch": watch,
    "compact": compact,
    "what-if": what_if,
}
"""By the name of the flow."""
