"""Bring results up to date before a decision is taken on them."""

from collections.abc import Iterable, Sequence
from datetime import date

from gridclock.engine.runner import run_stage
from gridclock.engine.slots import latest_versions
from gridclock.errors import InputError
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, slots_of_days


def refresh(workspace: Workspace, flow: str, stages: Iterable[str], days: Sequence[date]) -> None:
    """Run stages where they have no result, or one from other inputs or settings."""
    slots = slots_of_days(FLOWS[flow], days, workspace.settings)
    settings = workspace.settings.model_dump(mode="json")
    for stage in map(stage_named, stages):
        if not stage.daily:  # For a daily stage the engine looks at the settings itself.
            versions = latest_versions(workspace.snapshot(), stage.name, slots)
            changed = [slot for slot, version in versions.items() if version.settings != settings]
            run_stage(workspace, stage, changed, flow)
        run_stage(workspace, stage, slots, flow, only_outdated=not stage.daily)


def required(text: str, what: str) -> str:
    """Decisions are kept with who took them and why, so neither may be blank."""
    if not text.strip():
        raise InputError(f"The {what} is empty.", f"Give a {what}; it is kept with the decision.")
    return text.strip()
