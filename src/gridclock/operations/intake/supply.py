"""Publish supplied tables."""

from datetime import datetime

from gridclock.core.calendar import now
from gridclock.core.checks import Check
from gridclock.engine.gates import check_inputs
from gridclock.operations.intake.writing import write_supplied
from gridclock.store.manifest import LOAD, Version
from gridclock.store.provenance import new_run
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, conform


def supply(
    workspace: Workspace, tables: Frames, source: str, known_at: datetime | None = None
) -> Version:
    """Check typed frames and publish them as one version.

    `known_at` places them on the timeline; without it they count as known all along.
    """
    run = new_run(LOAD, workspace.settings, now())
    typed = {name: conform(TABLES[name], frame) for name, frame in tables.items()}
    checks: list[Check] = []
    check_inputs(typed, checks)
    parts = [
        part
        for name, frame in typed.items()
        for part in write_supplied(workspace, name, frame, source)
    ]
    record = {"effective_at": known_at, "checks": workspace.keep_checks(checks)}
    return workspace.publish(run.model_copy(update=record), parts)
