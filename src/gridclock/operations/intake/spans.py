"""The days and stretches of time for which a file has rows."""

from collections.abc import Iterator
from datetime import date
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import DAY, INSTANT, Period, day_of, day_period, local_text
from gridclock.tables.spec import Table


def by_day(
    table: Table, frame: pd.DataFrame, zone: ZoneInfo
) -> Iterator[tuple[date | None, pd.DataFrame]]:
    """The rows that have no time, and then those of each local day."""
    column = table.time_column
    if column is None or frame[column].hasnans:
        yield None, frame if column is None else frame[frame[column].isna()]
    if column is None or not frame[column].count():
        return
    if frame[column].hasnans or not frame[column].is_monotonic_increasing:
        frame = frame.dropna(subset=column).sort_values(column, kind="stable")
    times, first = frame[column].array, 0
    while first < len(frame):
        day = day_of(times[first], zone)
        last = times.searchsorted(day_period(day, zone).end)
        yield day, frame.iloc[first:last]
        first = last


def spans_of(table: Table, frame: pd.DataFrame, zone: ZoneInfo) -> list[Period]:
    """From the first row to the last, for each run of successive days that have rows."""
    spans: list[Period] = []
    for day, rows in by_day(table, frame, zone):
        if day:
            times = rows[table.time_column]
            follows = bool(spans) and day_of(spans[-1].end - INSTANT, zone) == day - DAY
            start = spans.pop().start if follows else times.iloc[0]
            spans.append(Period(start, times.iloc[-1] + INSTANT))
    return spans


def within(table: Table, frame: pd.DataFrame, span: Period | None) -> pd.DataFrame:
    """The rows that start in a span; with none, those that have no time."""
    if table.time_column is None:
        return frame
    times = frame[table.time_column]
    if span and times.is_monotonic_increasing:  # As a large file is, which is then not copied.
        return frame.iloc[times.searchsorted(span.start) : times.searchsorted(span.end)]
    is_within = (times >= span.start) & (times < span.end) if span else times.isna()
    return frame if is_within.all() else frame[is_within]


def span_text(span: Period, zone: ZoneInfo) -> str:
    first, last = local_text(span.start, zone), local_text(span.end - INSTANT, zone)
    return first if first == last else f"{first} to {last}"
