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
"""The shelf of manifests that may concern any day."""
SHELF = re.compile(r"standing|\d{4}-\d\d-\d\d_\d{4}-\d\d-\d\d")


def shelves_in(folder: Path) -> list[str]:
    """In order of their first day, with the standing shelf last."""
    return [name for name in entries(folder) if SHELF.fullmatch(name)]


def shelf_for(run: Run, parts: Iterable[Part] = ()) -> str:
    """`<first>_<last>` in UTC days, or the standing shelf."""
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


def may_concern(shelf: str, first_day: date, last_day: date) -> bool:
    """Whether to look on a shelf. The day's margin is for rows that outlast their run's period."""
    if shelf == STANDING:
        return True
    first, last = map(date.fromisoformat, shelf.split("_"))
    return first <= last_day and last + DAY >= first_day
