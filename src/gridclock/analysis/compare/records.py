"""Where the two sides of a comparison are read: in a workspace, or in frames."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import ALWAYS, Period, day_period, month_period
from gridclock.engine.standalone import span_of
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, empty


class Record(Protocol):
    def read(self, table: str, period: Period) -> pd.DataFrame:
        """The rows of a period."""

    def span(self, table: str, period: Period = ALWAYS) -> Period | None:
        """A period within which the rows lie, or None if there are none in the given one."""


@dataclass(frozen=True)
class StoredRecord:
    snapshot: Snapshot

    def read(self, table: str, period: Period) -> pd.DataFrame:
        return self.snapshot.read(table, period)

    def span(self, table: str, period: Period = ALWAYS) -> Period | None:
        layers = self.snapshot.layers(Query(table, period))
        return hull([layer.scope for layer in layers if layer.part.rows])


@dataclass(frozen=True)
class FrameRecord:
    tables: Frames

    def read(self, table: str, period: Period) -> pd.DataFrame:
        rows = self.tables.get(table, empty(TABLES[table]))
        if "time" not in rows:
            return rows
        return rows[rows["time"].between(period.start, period.end, inclusive="left")]

    def span(self, table: str, period: Period = ALWAYS) -> Period | None:
        return span_of({table: self.read(table, period)})


def hull(periods: list[Period | None]) -> Period | None:
    known = [period for period in periods if period]
    return Period(min(p.start for p in known), max(p.end for p in known)) if known else None


def pieces(record: Record, period: Period, zone: ZoneInfo) -> Iterator[Period]:
    """Months, or days where there are cycles: a month of those should not be in memory at once."""
    for month in dict.fromkeys(month_period(day, zone) for day in period.days(zone)):
        part = Period(max(month.start, period.start), min(month.end, period.end))
        if record.span("afrr_cycles", part):
            yield from (day_period(day, zone) for day in part.days(zone))
        else:
            yield part
