"""Bring results up to date before a decision is taken on them."""

from collections.abc import Iterable, Sequence
from datetime import date

from gridclock.core.calendar import now
from gridclock.core.errors import InputError
from gridclock.engine.runner import run_stage
from gridclock.engine.slots import Slot, changed_inputs, latest_versions
from gridclock.engine.staleness import Staleness
from gridclock.stages import stage_named
from gridclock.stages.stage import Stage
from gridclock.store.snapshot import Query, Snapshot
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, slots_of_days

METERED = (
    ("replay", "control", {"afrr_measurements"}),
    ("matching", "baseline", {"meter"}),
    ("matching", "flex_verify", {"meter", "baselines"}),
)
"""The stages that turn readings into deliveries: each with its flow, and those readings."""


def refresh(workspace: Workspace, flow: str, stages: Iterable[str], days: Sequence[date]) -> None:
    """Run stages where they have no result, or one from other inputs or settings."""
    slots = slots_of_days(FLOWS[flow], days, workspace.settings)
    for stage in map(stage_named, stages):
        run_stage(workspace, stage, slots, flow, only_outdated=not stage.daily)


def derive_deliveries(workspace: Workspace, days: Sequence[date]) -> None:
    """Run the metered stages where there are readings that they have not seen.

    Other changes are no reason: new standing data must not rewrite the requests of the past.
    """
    for flow, name, readings in METERED:
        slots, stage = slots_of_days(FLOWS[flow], days, workspace.settings), stage_named(name)
        run_stage(workspace, stage, _unseen(workspace.snapshot(), stage, slots, readings), flow)


def _unseen(snapshot: Snapshot, stage: Stage, slots: list[Slot], tables: set[str]) -> list[Slot]:
    def has_rows(slot: Slot) -> bool:
        return any(snapshot.has_rows(Query(name, slot.period)) for name in tables)

    versions = latest_versions(snapshot, stage.name, slots)
    return [
        slot
        for slot in filter(has_rows, slots)
        if slot not in versions
        or tables.intersection(changed_inputs(snapshot, stage, slot, versions[slot]))
    ]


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
        raise InputError(f"The {what} is empty.", f"Give a {what}; it is kept with the decision.")
    return text.strip()
