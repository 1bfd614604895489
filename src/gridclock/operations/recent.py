"""The days that `status` and the catch-up flow look at, unless they are given some."""

from datetime import date

from gridclock.core.calendar import DAY, day_of, days_between, now
from gridclock.operations.periods import days_from_to
from gridclock.operations.watch import watched_since
from gridclock.store.index import StoredVersions
from gridclock.store.layers import layers_of
from gridclock.store.manifest import LOAD, Failure
from gridclock.store.partitions import FEED, LAST_DAY, STANDING, partitions_in
from gridclock.store.parts import day_of_file
from gridclock.store.records import FAILURES, MANIFESTS, manifests_in, read_record, records_in
from gridclock.store.workspace import Workspace
from gridclock.timeline import DAILY_FLOWS

DAYS_AHEAD = 2 * DAY
"""The first run for a day is at D-2."""


def days_or_recent(workspace: Workspace, first: date | None, last: date | None) -> list[date]:
    """The days from one to the other. One alone is that day, and none means the recent ones."""
    if first and last:
        return days_from_to(first, last)
    return [day] if (day := first or last) else recent_days(workspace)


def recent_days(workspace: Workspace) -> list[date]:
    """The last days of a workspace that is served, whether anything ran on them or not.

    In any other workspace, the last days that have runs or, since the first of those, inputs.
    """
    zone = workspace.settings.zone
    count, today = workspace.settings.operations.look_back_days, day_of(now(), zone)
    if since := watched_since(workspace):
        return days_between(max(day_of(since, zone), today - count * DAY), today + DAYS_AHEAD)
    run = _days_with_runs(workspace, count)
    waiting = (day for day in _days_with_inputs(workspace, count) if not run or day > run[0])
    return sorted({*run, *waiting})[-count:] or [today]


def _days_with_runs(workspace: Workspace, count: int) -> list[date]:
    days: set[date] = set()
    partitions = {s for kind in (MANIFESTS, FAILURES) for s in partitions_in(workspace.root / kind)}
    for partition in sorted((p for p in partitions - {STANDING} if not p[FEED]), reverse=True):
        if len(days) > count:
            break
        runs = [
            *manifests_in(workspace.root / MANIFESTS / partition),
            *(
                read_record(Failure, path)
                for path in records_in(workspace.root / FAILURES / partition)
            ),
        ]
        zone = workspace.settings.zone
        days.update(day_of(run.period.start, zone) for run in runs if run.flow in DAILY_FLOWS)
    return sorted(days)[-count:]


def _days_with_inputs(workspace: Workspace, count: int) -> list[date]:
    """The last of them, from the loads that end last."""
    index, days = StoredVersions(workspace.root, None), set[date]()
    dated = set(partitions_in(workspace.root / MANIFESTS)) - {STANDING}
    for partition in (STANDING, *sorted(dated, key=lambda name: name[LAST_DAY], reverse=True)):
        later = (day for day in days if str(day - DAY) > partition[LAST_DAY])
        if len(list(later)) >= count:
            break
        loads = list(index.versions_in(partition, lambda outline: outline.stage == LOAD))
        tables = {part.table for load in loads for part in load.parts}
        parts = (layer.part for table in tables for layer in layers_of(loads, table))
        days.update(day_of_file(part.file) for part in parts if part.file and part.start)
    return sorted(days)
