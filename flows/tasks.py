"""The tasks that the flows share.

Tasks are called, never submitted. They run one after another in the flow's own thread, so a
retry cannot race the attempt before it, and HiGHS is never entered from two threads.
"""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import datetime
from functools import partial
from pathlib import Path

from gridclock.core.calendar import now
from gridclock.core.errors import GridclockError, WriteError
from gridclock.core.paths import exists
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, hull
from gridclock.operations import backfill
from gridclock.operations.alerts import AlertError, alert
from gridclock.operations.intake import inbox
from gridclock.operations.intake.waiting import is_complete, waiting_files
from gridclock.operations.outcome import summary, warnings_of
from gridclock.service import artifacts
from gridclock.service.context import RunContext, TimeLimitError
from gridclock.service.lanes import LANE_OF, LIVE, T10
from gridclock.stages.stage import Stage
from gridclock.store.manifest import Version
from gridclock.timeline import FLOWS

REPORTED_FLOWS = ("matching", "settlement")
MOST_REPORTS = 31
"""A run for more periods than this writes no reports."""


def take_inbox(run: RunContext) -> None:
    if LANE_OF[run.flow] is LIVE:
        try_inbox(run)
    else:
        _tell_files(run, run.task("inbox", partial(inbox.take_inbox, run.workspace)))
    alert_rejections(run)


def try_inbox(
    run: RunContext, patience_s: float | None = None, largest_bytes: int | None = None
) -> None:
    """No fault of the inbox may keep a live run from its deadline. `watch` will fail on it."""
    work = partial(inbox.take_inbox, run.workspace, patience_s, largest_bytes)
    try:
        _tell_files(run, run.task("inbox", work))
    except TimeLimitError:
        raise
    except Exception as error:
        run.warn([f"The inbox was not taken in, so this run uses what is loaded. {error}"])


def _tell_files(run: RunContext, taken: Sequence[inbox.Taken]) -> None:
    run.files += taken
    for file in taken:
        if file.accepted:
            run.say(f"Took in {file.name}. {file.message}")
        run.warn(file.warnings if file.accepted else [file.rejection])


def alert_rejections(run: RunContext) -> None:
    if rejections := [file.rejection for file in run.files if file.was_set_aside]:
        try:
            alert(run.workspace, "rejected_file", "\n".join(rejections), [])
        except AlertError as error:
            run.warn([f"No alert went out for the files that were set aside. {error}"])


def unread_files(run: RunContext, arrived_by: datetime) -> list[str]:
    """A file that is still being written has not arrived, and is only warned of."""
    files = [file for file in waiting_files(run.workspace) if file.arrival <= arrived_by]
    unread = [file.name for file in files if is_complete(run.workspace, file)]
    stalled = (
        f.name for f in files if f.name not in unread and exists(run.workspace.inbox / f.name)
    )
    warnings = (f"{name} is still being written, so this run is without it." for name in stalled)
    run.warn([warning for warning in warnings if warning not in run.warnings])
    return unread


def run_stages(run: RunContext, slots: Sequence[Slot], only_outdated: bool) -> None:
    """One task for each stage. The first to fail fails the flow."""

    def as_task(stage: Stage) -> None:
        work = partial(_run_stage, run, stage, slots, only_outdated)
        versions = [*run.versions, *run.task(stage.name, work, stage.summary)]
        run.versions = list({(v.stage, v.period, v.effective_at): v for v in versions}.values())

    FLOWS[run.flow].each_stage(as_task)


def _run_stage(
    run: RunContext, stage: Stage, slots: Sequence[Slot], only_outdated: bool
) -> list[Version]:
    started_at = now()
    try:
        versions = run_stage(run.workspace, stage, slots, run.flow, only_outdated)
    except Exception:
        run.show(artifacts.of_failure, run, stage.name, hull(slots), started_at)
        raise
    run.show(artifacts.of_result, run, stage, versions)
    return versions


def tell_outcome(run: RunContext) -> None:
    run.warn(warnings_of(run.versions))
    for line in summary(run.versions):
        run.say(line)


@contextmanager
def ending_with_reports(run: RunContext, slots: Sequence[Slot]) -> Iterator[None]:
    """A report shows failed checks too, so it is also written after a failure."""

    def report() -> None:
        if run.flow in REPORTED_FLOWS and len(slots) <= MOST_REPORTS and not run.results_only:
            run.reports += run.task("report", partial(_write_reports, run, slots))

    try:
        yield
    except GridclockError:
        report()
        raise
    report()


def _write_reports(run: RunContext, slots: Sequence[Slot]) -> list[Path]:
    from gridclock.analysis.report import write_report

    paths = []
    for slot in slots:
        try:
            paths.append(write_report(run.workspace, slot.period))
            run.say(f"Report: {paths[-1]}")
        except (GridclockError, WriteError) as error:
            run.warn([f"A report was not written. {error}"])
    return paths


def refresh_warehouse(run: RunContext) -> None:
    """What was published stands even if this fails. A worker's live run leaves it to `watch`."""
    if run.results_only or (run.is_deployed and LANE_OF[run.flow] in (T10, LIVE)):
        return
    from gridclock.operations.warehouse import refresh

    try:
        run.task("warehouse", partial(refresh, run.workspace))
    except (GridclockError, WriteError) as error:
        run.warn([f"The warehouse was not refreshed. {error}"])


def backfill_workers(
    run: RunContext, count: int | None, dask_address: str | None
) -> AbstractContextManager[backfill.Spread]:
    """With no server, no live run needs way made for it, so one worker may be this process."""
    if dask_address:
        from gridclock.service.cluster import over_dask

        return over_dask(dask_address)
    if count == 1 and not run.has_server:
        return nullcontext(backfill.in_this_process)
    return backfill.over_processes(count)
