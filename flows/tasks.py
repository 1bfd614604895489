"""The tasks that the flows share.

Tasks are called, never submitted. They run one after another in the flow's own thread, so a
retry cannot race the attempt before it, and HiGHS is never entered from two threads.
"""

import faulthandler
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from prefect import get_client, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.runtime import deployment, flow_run
from prefect.utilities.timeout import timeout
from pydantic_core import to_jsonable_python

from gridclock.core.calendar import QUARTER_HOUR, local_text, now
from gridclock.core.errors import GridclockError, WriteError
from gridclock.core.process import collect_less_often
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, hull
from gridclock.operations import warehouse
from gridclock.operations.intake.inbox import take_inbox
from gridclock.operations.outcome import summary, warnings_of
from gridclock.service import artifacts
from gridclock.service.lanes import LANE_OF, LIVE, T10
from gridclock.service.reports import REPORTED_FLOWS, write_reports
from gridclock.stages import stage_named
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace
from gridclock.timeline import Flow

GRACE_S = 60
"""How long past its time limit a worker's run may sit in a solver before its process is ended."""
T10_INBOX_PATIENCE_S = 5
"""How long T-10 waits for another flow that is taking in files."""
T10_LARGEST_BYTES = 5_000_000
"""T-10 leaves larger files in the inbox, for the next flow."""

Result = TypeVar("Result")


class TimeLimitError(GridclockError, TimeoutError):
    """A `TimeoutError`, so that Prefect shows the run as timed out."""


def name_run(name: str, pinned: Mapping[str, object] | None = None) -> None:
    """Name the run, and write its period into its parameters, so that a copy of it keeps that."""
    parameters = to_jsonable_python({**flow_run.parameters, **(pinned or {})})
    with get_client(sync_client=True) as client:
        client.update_flow_run(flow_run.id, name=name, parameters=parameters)


def scheduled_for(workspace: Workspace) -> str:
    return local_text(flow_run.scheduled_start_time, workspace.settings.zone)


def begin(workspace: Workspace, flow: str) -> None:
    """Make way for more urgent lanes, and take in what has arrived."""
    if deployment.id:
        collect_less_often()
        os.nice(LANE_OF[flow].niceness)
    limits = (T10_INBOX_PATIENCE_S, T10_LARGEST_BYTES) if LANE_OF[flow] is T10 else (None, None)
    logger = get_run_logger()
    try:
        taken = as_task(workspace, "inbox", lambda: take_inbox(workspace, *limits))
    except Exception as error:
        if LANE_OF[flow] not in (T10, LIVE):
            raise
        # No file may keep a live run from its deadline. `watch` will fail on it, and alert.
        logger.error("The inbox was not taken in, so this run uses what is loaded. %s", error)
        return
    for file in taken:
        if file.accepted:
            logger.info("Took in %s. %s", file.name, file.message)
        else:
            logger.warning("Set aside %s. %s", file.name, file.message)
        for warning in file.warnings:
            logger.warning("%s", warning)


def finish(workspace: Workspace, flow: str) -> None:
    """After a worker's run, show analysts its result. Live runs leave that to `watch`."""
    if deployment.id and LANE_OF[flow] not in (T10, LIVE):
        try:
            as_task(workspace, "warehouse", lambda: warehouse.refresh(workspace))
        except (GridclockError, WriteError) as error:
            get_run_logger().warning("The warehouse was not refreshed. %s", error)


@contextmanager
def time_limit(workspace: Workspace, slots: Sequence[Slot] = ()) -> Iterator[None]:
    """Stop a run that takes too long. Native code hears no signal, so a worker's run has a fuse."""
    rules = workspace.settings.operations
    is_short = [slot.period.end - slot.period.start for slot in slots] == [QUARTER_HOUR]
    setting = "quarter_hour_time_limit_min" if is_short else "time_limit_min"
    minutes = getattr(rules, setting)
    if is_workers := bool(deployment.id):
        faulthandler.dump_traceback_later(60 * minutes + GRACE_S, exit=True)
    try:
        with timeout(60 * minutes, TimeLimitError):
            yield
    except TimeLimitError:
        raise TimeLimitError(
            f"The run was stopped at its time limit of {minutes:g} min.\n"
            f"Run it again, or raise operations.{setting}."
        ) from None
    finally:
        if is_workers:
            faulthandler.cancel_dump_traceback_later()


@contextmanager
def reporting(workspace: Workspace, flow: str, slots: Sequence[Slot]) -> Iterator[None]:
    """End a worker's run with its reports, if it has any, whether it succeeds or fails."""

    def report() -> None:
        if deployment.id and flow in REPORTED_FLOWS:
            warn = get_run_logger().warning
            paths = as_task(workspace, "report", lambda: write_reports(workspace, slots, warn))
            artifacts.show_reports(flow, paths)

    try:
        yield
    except GridclockError:
        report()
        raise
    report()


def run_stages(
    workspace: Workspace, flow: Flow, slots: Sequence[Slot], only_outdated: bool
) -> list[Version]:
    """One task for each stage. The first to fail fails the flow."""
    return [
        version
        for name in flow.stages
        for version in stage_task(workspace, flow, name, slots, only_outdated)
    ]


def stage_task(
    workspace: Workspace, flow: Flow, name: str, slots: Sequence[Slot], only_outdated: bool
) -> list[Version]:
    stage = stage_named(name)

    def work() -> list[Version]:
        started_at = now()
        try:
            versions = run_stage(workspace, stage, slots, flow.name, only_outdated)
        except Exception:
            artifacts.show_failure(workspace, name, hull(slots), started_at)
            raise
        log_outcome(versions)
        artifacts.show_result(workspace, stage, versions)
        return versions

    return as_task(workspace, name, work, stage.summary)


def as_task(
    workspace: Workspace, name: str, work: Callable[[], Result], description: str | None = None
) -> Result:
    """Run work as a task that is never cached, and is tried again after a fault that may pass."""
    rules = workspace.settings.operations
    decorate = task(
        name=name,
        task_run_name=name,
        description=description,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=rules.retries,
        retry_delay_seconds=rules.retry_delay_s,
        retry_condition_fn=_may_pass,
    )
    return decorate(work)()


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    """Disks and networks recover. Bad input and failed checks do not."""
    return isinstance(state.data, OSError)


def log_outcome(versions: Sequence[Version]) -> None:
    logger = get_run_logger()
    for line in summary(versions):
        logger.info("%s", line)
    for warning in warnings_of(versions):
        logger.warning("%s", warning)
