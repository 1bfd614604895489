"""Hold supplied rows against the standing data, the bids and the requests.

The gates refuse what cannot be calculated with. These checks find what can, and is probably wrong.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import ALWAYS, Period, day_period
from gridclock.operations.intake.plausibility.finding import Finding, Reference
from gridclock.operations.intake.plausibility.misfiled import in_another_area, instructed_twice
from gridclock.operations.intake.plausibility.names import unknown_names
from gridclock.operations.intake.plausibility.requests import unlike_requests
from gridclock.operations.intake.plausibility.settled import PLATFORM, SETTLED
from gridclock.operations.intake.plausibility.volumes import impossible_values
from gridclock.operations.intake.spans import by_day
from gridclock.settings import Settings
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.tables.spec import Table, Timing

__all__ = ["Finding", "check_period", "check_rows"]

CHECKS = (unknown_names, impossible_values, unlike_requests, in_another_area, instructed_twice)


def check_rows(
    snapshot: Snapshot, settings: Settings, tables: Frames, whole: Iterable[str] = ()
) -> list[Finding]:
    """What is suspect in some frames, each day's rows against that day's data in the snapshot.

    Of the tables in `whole`, the snapshot has no other rows on the days in question.
    """
    at_hand = {name: tables[name] for name in whole}
    reference, zone = Reference(snapshot, settings, None, at_hand), settings.zone
    return _merged(
        finding
        for name, frame in tables.items()
        for day, rows in by_day(TABLES[name], frame, zone)
        for finding in _check(
            TABLES[name], rows, replace(reference, period=day_period(day, zone) if day else None)
        )
    )


def check_period(snapshot: Snapshot, settings: Settings, period: Period) -> list[Finding]:
    """What is suspect in the supplied rows that are settled in a period, a day at a time."""
    whole = Reference(snapshot, settings, period)
    names = [name for name in SETTLED if snapshot.has_rows(Query(name, period, supplied_only=True))]
    days = (day_period(day, settings.zone) for day in period.days(settings.zone))
    return _merged(
        finding
        for reference in (replace(whole, period=day) for day in days)
        for name in names
        for finding in _check(TABLES[name], _settled_rows(name, reference), reference)
    )


def _settled_rows(name: str, reference: Reference) -> pd.DataFrame:
    rows = reference.snapshot.trace(Query(name, reference.period or ALWAYS, supplied_only=True))
    own_areas = reference.settings.matching.own_areas
    return rows[rows["area"].isin(own_areas)] if own_areas and name in PLATFORM else rows


def _check(table: Table, rows: pd.DataFrame, reference: Reference) -> Iterator[Finding]:
    if table.keeps_defects and rows["defect"].count():
        rows = rows[rows["defect"].isna()]
    for check in CHECKS if len(rows) else ():
        yield from check(table, rows, reference)


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each fault, however many days have it."""
    merged: dict[tuple[str, str, str], Finding] = {}
    for finding in findings:
        key = finding.table, finding.subject, finding.kind
        first = merged.get(key)
        if first and TABLES[finding.table].timing is Timing.PERIODIC:  # Others recur each day.
            merged[key] = replace(first, rows=first.rows + finding.rows)
        merged.setdefault(key, finding)
    return list(merged.values())
