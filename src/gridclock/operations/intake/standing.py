"""Date standing data, and say which days a change to them reaches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import pandas as pd

from gridclock.core.calendar import INSTANT, Period, day_of
from gridclock.core.errors import InputError, Place
from gridclock.core.wording import counted
from gridclock.formats.reading import Reading
from gridclock.operations.intake.differences import Difference
from gridclock.operations.intake.loaded_files import LoadedFiles, from_file
from gridclock.operations.intake.plausibility.settled import AMOUNTS
from gridclock.store.manifest import Version
from gridclock.store.partitions import days_with_files
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.spec import Timing


def standing_tables(readings: Sequence[Reading]) -> list[str]:
    names = {name for reading in readings for name in reading.tables}
    return sorted(name for name in names if TABLES[name].timing is Timing.STANDING)


def dated_from(readings: Sequence[Reading], start: datetime) -> list[Reading]:
    """Held rows that have no time get this one. Standing tables are dated by their version."""
    dated = [_held_from(reading, start) for reading in readings]
    if not standing_tables(readings) and all(a is b for a, b in zip(dated, readings, strict=True)):
        raise InputError(
            "A first day dates standing data, and these files have none.",
            "Leave out --from: rows that have times hold for those times.",
        )
    return dated


def _held_from(reading: Reading, start: datetime) -> Reading:
    dated = {}
    for name, frame in reading.tables.items():
        if TABLES[name].timing is Timing.HELD and frame["time"].hasnans:
            if (frame["time"] <= start).any():
                raise InputError(
                    f"Some rows of {name} have no time, and others begin by the first day.",
                    "Give every row its time, and leave out --from.",
                    Place(str(reading.path)),
                )
            dated[name] = frame.assign(time=frame["time"].fillna(start))
    return replace(reading, tables=reading.tables | dated) if dated else reading


def reach_of_change(difference: Difference, loaded: LoadedFiles) -> Iterator[str]:
    """Warn where rows with no time change settled days, or meet other dated changes."""
    table, zone, start = difference.table, loaded.settings.zone, loaded.valid_from
    if table.timing not in (Timing.STANDING, Timing.HELD):
        return
    rows = pd.concat([difference.added, difference.changed, difference.removed])
    if table.timing is Timing.STANDING:
        yield from _other_editions(table.name, loaded, is_change=bool(len(rows)))
        if loaded.as_of and start is None and len(difference.changed) + len(difference.removed):
            yield (
                f"--known-at does not date {table.name}: replay and settlement use the new rows "
                "on earlier days too. --from DAY leaves those days alone."
            )
    elif start is None:
        rows = rows[rows["time"].isna()]
    days = {day for name in AMOUNTS for day in days_with_files(loaded.snapshot.root, name)}
    days = {day for day in days if start is None or day >= day_of(start, zone)}
    if len(rows) and days:
        remedy = (
            "Their results become stale, and a closed month needs a correction run."
            if start
            else "To spare them, withdraw it with `gridclock unload` and load with --from DAY."
        )
        yield (
            f"This change to {table.name} {'' if start else 'has no date, so it '}reaches "
            f"{counted(len(days), 'settled day')}, {min(days)} to {max(days)}. {remedy}"
        )


def _other_editions(name: str, loaded: LoadedFiles, is_change: bool) -> Iterator[str]:
    zone, start = loaded.settings.zone, loaded.valid_from
    versions = [layer.version for layer in loaded.snapshot.editions(name)]
    for version in versions:
        if version.valid_from and (start is None or version.valid_from > start):
            change = f"its change from {day_of(version.valid_from, zone)} ({version.id})"
            if start:
                yield f"These {name} hold only until {change}, which does not include this one."
                return
            yield f"This replaces {name} on all days, and with that {change}."
    earlier = [v for v in versions if start and (v.valid_from is None or v.valid_from < start)]
    if start and not earlier:
        yield f"The days before {day_of(start, zone)} have no {name}."
    elif start and not is_change and earlier == versions and _was_a_change(earlier[-1], name):
        yield (
            f"The days before {day_of(start, zone)} already have these {name}. If they should "
            f"not, withdraw that load: `gridclock unload {earlier[-1].id}`."
        )


def _was_a_change(version: Version, name: str) -> bool:
    """Whether a load met an earlier table, as the first one of a workspace does not."""
    rows = sum(part.rows for part in version.parts if part.table == name)
    return not any(counts.table == name and counts.added == rows for counts in version.counts)


def series_that_go_on(reading: Reading, after: Snapshot, start: datetime) -> Iterator[str]:
    """A dated file of held rows does not end a series by leaving it out."""
    for name in reading.tables:
        if TABLES[name].timing is Timing.HELD:
            rows = after.trace(Query(name, Period(start, start + INSTANT), supplied_only=True))
            if count := (from_file(rows, reading.path) & (rows["time"] != start)).sum():
                yield (
                    f"{reading.path}: {counted(count, 'earlier row')} of {name} that it lacks "
                    "will still hold. To end one, give it a row with its new value."
                )
