"""Manifests are filed by the days they concern, so that reading a day does not read a year."""

import hashlib
import re
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from gridclock.core.calendar import DAY, INSTANT
from gridclock.store.manifest import Part, Run
from gridclock.store.packs import entries
from gridclock.store.parts import DATA
from gridclock.tables import TABLES
from gridclock.tables.spec import Timing

STANDING = "standing"
"""The partition of manifests that may concern any day."""
PARTITION = re.compile(r"standing|\d{4}-\d\d-\d\d_\d{4}-\d\d-\d\d(_[0-9a-f]{12})?")
FIRST_DAY, LAST_DAY, FEED = slice(0, 10), slice(11, 21), slice(22, None)
"""The pieces of a partition's name. Loads of held rows or intervals have a feed, which those with
the same tables and series share."""


def partitions_in(folder: Path) -> list[str]:
    """In order of their first day, with the standing partition last."""
    return [name for name in entries(folder) if PARTITION.fullmatch(name)]


def partition_for(run: Run, parts: Iterable[Part] = ()) -> str:
    """`<first>_<last>` in UTC days, with a feed if rows outlast them, or the standing partition."""
    if run.withdrawal:
        return run.withdrawal.partition
    starts, ends = ([run.period.start], [run.period.end]) if run.start else ([], [])
    lasting = set()
    for part in parts:
        lasts = run.is_supplied and TABLES[part.table].timing is not Timing.PERIODIC
        if part.start is None or (lasts and part.file and not (part.series or part.until)):
            return STANDING
        starts.append(part.scope.start)
        ends.append(part.until or part.scope.end)
        if lasts:
            lasting.add((part.table, part.series or ""))
    if not starts:
        return STANDING
    feed = hashlib.sha256(repr(sorted(lasting)).encode()).hexdigest()[:12]
    days = f"{min(starts).date()}_{(max(ends) - INSTANT).date()}"
    return f"{days}_{feed}" if lasting else days


def holds_only_loads(partition: str) -> bool:
    return bool(partition[FEED] and PARTITION.fullmatch(partition))


def concerning(partitions: Iterable[str], first_day: date, last_day: date) -> list[str]:
    """Those to look in for some days. A day's margin is for rows that outlast their run."""
    first, last = str(first_day - DAY), str(last_day)
    return [
        name
        for name in partitions
        if name == STANDING or (name[FIRST_DAY] <= last and name[LAST_DAY] >= first)
    ]


def days_with_files(root: Path, table: str) -> list[date]:
    """The local days on which a table has ever had rows, from the names of its folders alone."""
    names = entries(root / DATA / table)
    return [date.fromisoformat(name) for name in names if name[:1].isdigit()]
