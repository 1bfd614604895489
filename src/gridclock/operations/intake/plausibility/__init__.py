"""Hold supplied rows against the standing data, the bids and the requests.

The gates refuse what cannot be calculated with. These checks find what can, and is probably wrong.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import Period, day_period
from gridclock.operations.intake.plausibility.finding import Finding, Reference
from gridclock.operations.intake.plausibility.names import unknown_names
from gridclock.operations.intake.plausibility.requests import unlike_requests
from gridclock.operations.intake.plausibility.volumes import impossible_values
from gridclock.operations.intake.spans import by_day
from gridclock.settings import Settings
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.tables.spec import Table

__all__ = ["Finding", "check_period", "check_rows"]

CHECKS = (unknown_names, impossible_values, unlike_requests)
SETTLED = (
    "demand",
    "afrr_cycles",
    "afrr_exchanges",
    "afrr_requests",
    "afrr_measurements",
    "afrr_delivery",
    "mfrr_demand",
    "mfrr_activations",
    "imbalance_prices",
    "opportunity_prices",
    "tso_settlement",
    "netting_settlement",
    "provider_settlement",
    "flex_awards",
    "flex_deliveries",
    "flex_settlement",
    "meter",
)
"""The tables whose supplied rows turn into a party's amounts."""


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


def check_period(
    snapshot: Snapshot, settings: Settings, period: Period, tables: Iterable[str] = SETTLED
) -> list[Finding]:
    """What is suspect in the supplied rows that count in a period. It reads a day at a time."""
    reference, names = Reference(snapshot, settings, period), list(tables)
    days = (day_period(day, settings.zone) for day in period.days(settings.zone))
    return _merged(
        finding
        for day in days
        for query in (Query(name, day, supplied_only=True) for name in names)
        if snapshot.has_rows(query)
        for finding in _check(
            TABLES[query.table], snapshot.trace(query), replace(reference, period=day)
        )
    )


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
        merged[key] = replace(first, rows=first.rows + finding.rows) if first else finding
    return list(merged.values())
