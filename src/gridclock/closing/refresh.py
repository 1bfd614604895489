"""Bring results up to date before a decision is taken on them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from gridclock.calendar import now
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, changed_inputs, latest_versions
from gridclock.errors import InputError
from gridclock.stages import stage_named
from gridclock.store.provenance import new_run
from gridclock.store.snapshot import Snapshot
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, slots_of_days


def refresh(workspace: Workspace, flow: str, stages: Iterable[str], days: Sequence[date]) -> None:
    """Run stages where they have no result, or one from other inputs or settings."""
    slots = _slots(workspace, flow, days)
    for stage in map(stage_named, stages):
        if not stage.daily:  # For a daily stage the engine looks at the settings itself.
            settings = new_run(stage.name, workspace.settings, now()).settings
            versions = latest_versions(workspace.snapshot(), stage.name, slots)
            changed = [slot for slot, version in versions.items() if version.settings != settings]
            run_stage(workspace, stage, changed, flow)
        run_stage(workspace, stage, slots, flow, only_outdated=not stage.daily)


def outdated(workspace: Workspace, flow: str, stage: str, days: Sequence[date]) -> list[Slot]:
    """The runs of a stage that are due and have no result, or that have one from other inputs."""
    snapshot, slots = workspace.snapshot(), _slots(workspace, flow, days)
    versions = latest_versions(snapshot, stage, slots)

    def is_outdated(slot: Slot) -> bool:
        if slot not in versions:
            return slot.moment <= now()
        return bool(changed_inputs(snapshot, stage_named(stage), slot, versions[slot]))

    return list(filter(is_outdated, slots))


def _slots(workspace: Workspace, flow: str, days: Sequence[date]) -> list[Slot]:
    snapshot, due = workspace.snapshot(), slots_of_days(FLOWS[flow], days, workspace.settings)
    return [_on_top(slot, flow, snapshot) for slot in due]


def _on_top(slot: Slot, flow: str, snapshot: Snapshot) -> Slot:
    """A setting can bring a due date forward. New results must still rank above the old ones."""
    earlier = (
        version.effective_at or slot.moment
        for version in snapshot.versions(slot.period)
        if version.flow == flow and slot.period.covers(version.period)
    )
    return replace(slot, moment=max([slot.moment, *earlier]))


def required(text: str, what: str) -> str:
    """Decisions are kept with who took them and why, so neither may be blank."""
    if not text.strip():
        raise InputError(f"The {what} is empty.", f"Give a {what}; it is kept with the decision.")
    return text.strip()
