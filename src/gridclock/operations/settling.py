"""What a workspace needs to run if it only settles, from results that are supplied to it."""

from collections.abc import Sequence
from datetime import date

from gridclock.core.calendar import day_period
from gridclock.core.paths import exists
from gridclock.engine.slots import Slot
from gridclock.store.snapshot import Query, Snapshot
from gridclock.store.workspace import Workspace

WATCHED = "watched.json"
"""A workspace has this file once it has been served."""
RESULTS = ("afrr_cycles", "afrr_delivery", "tso_settlement", "provider_settlement")
READINGS = {"mari": "mfrr_demand", "control": "afrr_measurements"}
"""The stages of the replay that turn a table into money even where the cycles are supplied."""
FOR_INFORMATION = ("cri_statistics", "publish", "cri_summary")


def only_settles(workspace: Workspace, days: Sequence[date]) -> bool:
    """Whether results of the balancing day are supplied, to a workspace that is not served."""
    snapshot, zone = workspace.snapshot(), workspace.settings.zone
    queries = (Query(t, day_period(day, zone), supplied_only=True) for day in days for t in RESULTS)
    return not exists(workspace.root / WATCHED) and any(map(snapshot.has_rows, queries))


def is_needed_to_settle(snapshot: Snapshot, flow: str, stage: str, slot: Slot) -> bool:
    """Whether the amounts would be incomplete without a run that has work."""
    if stage == "replay":
        return not snapshot.has_rows(Query("afrr_cycles", slot.period))
    if stage in READINGS:
        return snapshot.has_rows(Query(READINGS[stage], slot.period))
    return flow in ("matching", "settlement") and stage not in FOR_INFORMATION
