"""Rerun just what `status` finds missing, late, failed or stale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby

from gridclock.core.calendar import now
from gridclock.core.errors import GridclockError
from gridclock.core.wording import counted
from gridclock.engine.slots import Slot
from gridclock.operations.periods import run_name
from gridclock.operations.status import RunStatus, State, status
from gridclock.store.manifest import Version
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, MOST_ROUNDS, Flow, run_flow

Rerun = Callable[[Workspace, Flow, Sequence[Slot]], list[Version]]


@dataclass(frozen=True)
class CaughtUp:
    versions: list[Version]
    left: list[RunStatus]
    """The runs that still need attention."""

    def raise_if_any_left(self, workspace: Workspace) -> None:
        if self.left:
            run = self.left[0]
            name = run_name(FLOWS[run.flow], [run.slot], workspace.settings.zone)
            raise GridclockError(
                f"Could not bring {counted(len(self.left), 'run')} up to date; "
                f"`gridclock status` lists them. The first is {name}.\n{run.reason}"
            )


def rerun(workspace: Workspace, flow: Flow, slots: Sequence[Slot]) -> list[Version]:
    """Run what is outdated. A failure is narrowed down, so one bad run does not stop the rest."""
    versions: list[Version] = []
    try:
        versions.extend(run_flow(workspace, flow, slots, only_outdated=True))
    except GridclockError:
        if middle := len(slots) // 2:
            versions += rerun(workspace, flow, slots[:middle])
            versions += rerun(workspace, flow, slots[middle:])
    return versions


def catch_up(
    workspace: Workspace,
    days: Sequence[date],
    moment: datetime | None = None,
    rerun: Rerun = rerun,
) -> CaughtUp:
    """Go flow by flow, and then round again for what those runs made stale.

    A run that is due is not left to reach its deadline: after an outage nothing else may start it.
    An unused run is started too if it has work, as whoever catches up wants every result.
    """
    moment = moment or now()

    def outstanding() -> list[RunStatus]:
        return [
            run
            for run in status(workspace, days, moment)
            if run.state.needs_a_run
            or run.has_unused_work
            or (run.state is State.UPCOMING and run.slot.moment <= moment)
        ]

    versions: list[Version] = []
    left = outstanding()
    for _ in range(MOST_ROUNDS + len(days)):
        before = left
        for name, runs in groupby(before, key=lambda run: run.flow):
            versions += rerun(workspace, FLOWS[name], [run.slot for run in runs])
        if not before or (left := outstanding()) == before:
            break
    return CaughtUp(versions, left)
