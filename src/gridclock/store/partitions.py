"""Manifests are filed by the days they concern, so that reading a day does not read a year."""

import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from gridclock.core.calendar import DAY, INSTANT
from gridclock.store.manifest import Part, Run
from gridclock.store.packs import entries
from gridclock.tables import TABLES
from gridclock.tables.spec import Timing

STANDING = "standing"
"""The partition of manifests that may concern any day."""
PARTITION = re.compile(r"standing|\d{4}-\d\d-\d\d_\d{4}-\d\d-\d\d")


def partitions_in(folder: Path) -> list[str]:
    """In order of their first day, with the standing partition last."""
    return [name for name in entries(folder) if PARTITION.fullmatch(name)]


def partition_for(run: Run, parts: Iterable[Part] = ()) -> str:
    """`<first>_<last>` in UTC days, or the standing partition."""
    if run.withdrawal:
        return run.withdrawal.partition
    scopes = [run.period] if run.start else []
    for part in parts:
        lasts = run.is_supplied and TABLES[part.table].timing is not Timing.PERIODIC
        if lasts or part.start is None:
            return STANDING
        scopes.append(part.scope)
    if not scopes:
        return STANDING
    first, last = min(s.start for s in scopes), max(s.end for s in scopes) - INSTANT
    return f"{first.date()}_{last.date()}"


def may_concern(partition: str, first_day: date, last_day: date) -> bool:
    """Whether to look in a partition. A day's margin is for rows that outlast their run."""
    if partition == STANDING:
        return True
    first, last = map(date.fromisoformat, partition.split("_"))
    return first <= last_day and last + DAY >= first_day
