"""One run's share of what a batch has read and made."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import pandas as pd
import pyarrow as pa

from gridclock.core.calendar import Period
from gridclock.stages.stage import Document
from gridclock.store.columnar import starting_in
from gridclock.store.layers import reach
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, as_arrow, empty
from gridclock.tables.spec import Timing


def has_rows(name: str, frame: pd.DataFrame, period: Period) -> bool:
    """The frame is in key order."""
    table = TABLES[name]
    if frame.empty or table.timing not in (Timing.INTERVAL, Timing.PERIODIC):
        return not frame.empty
    if table.timing is Timing.INTERVAL:
        return bool(((frame["start"] < period.end) & (frame["end"] > period.start)).any())
    window = reach(table, period, supplied=False)
    times = frame["time"] if table.key[0] == "time" else frame["time"].sort_values()
    return bool(times.searchsorted(window.start) < times.searchsorted(window.end))


def rows_of(name: str, results: Frames, period: Period) -> pd.DataFrame:
    """A run publishes the rows that start in its period."""
    table = TABLES[name]
    frame = results[name]
    if table.time_column is None or frame.empty:
        return frame
    starts = frame[table.time_column].array
    return frame[(starts >= period.start) & (starts < period.end)]


def rows_by_period(name: str, frame: pd.DataFrame, periods: Sequence[Period]) -> list[pa.Table]:
    """The same for each run of a batch, ready to be written. The frame is a checked result."""
    table = TABLES[name]
    rows = as_arrow(frame) if len(frame) else no_rows(name)
    if table.time_column is None or not len(rows):
        return [rows] * len(periods)
    return [starting_in(table, rows, period) for period in periods]


@cache
def no_rows(name: str) -> pa.Table:
    return as_arrow(empty(TABLES[name]))


def documents_by_period(
    documents: Iterable[Document], periods: Iterable[Period]
) -> Iterator[list[Document]]:
    """They are taken as they are needed, as a day's documents may not fit in memory."""
    coming = iter(documents)
    document = next(coming, None)
    for period in periods:
        own = []
        while document and (document.time is None or document.time < period.end):
            own.append(document)
            document = next(coming, None)
        yield own
