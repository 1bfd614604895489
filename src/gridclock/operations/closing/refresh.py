"""Bring results up to date before a decision is taken on them."""

from collections.abc import Iterable, Sequence
from datetime import date

from gridclock.core.calendar import now
from gridclock.core.errors import InputError
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, latest_versions
from gridclock.engine.staleness import Staleness
from gridclock.expectations.settlement import LARGEST
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, slots_of_days


def refresh(workspace: Workspace, flow: str, stages: Iterable[str], days: Sequence[date]) -> None:
    """Run stages where they have no result, or one from other inputs or settings."""
    slots = slots_of_days(FLOWS[flow], days, workspace.settings)
    for stage in map(stage_named, stages):
        run_stage(workspace, stage, slots, flow, only_outdated=not stage.daily)


def outdated(workspace: Workspace, flow: str, stage: str, days: Sequence[date]) -> list[Slot]:
    """The runs of a stage that are due and have no result, or that have one from other inputs."""
    snapshot, slots = workspace.snapshot(), slots_of_days(FLOWS[flow], days, workspace.settings)
    versions = latest_versions(snapshot, stage, slots)
    staleness = Staleness(snapshot, stage_named(stage), workspace.settings)

    def is_outdated(slot: Slot) -> bool:
        if slot not in versions:
            return slot.moment <= now()
        return bool(staleness.reason(slot, versions[slot]))

    return list(filter(is_outdated, slots))


def required(text: str, what: str) -> str:
    """Decisions are kept with who took them and why, so neither may be blank."""
    if not text.strip():
        raise InputError(f"The {what} is empty.", f"Give --{what}; it is kept with the decision.")
    return text.strip()


def check_price(price_eur_mwh: float) -> None:
    if not abs(price_eur_mwh) <= LARGEST:
        raise InputError(f"{price_eur_mwh} is not a price.", "Give it in EUR/MWh.")
