"""One run's share of what a batch has read and made."""

from collections.abc import Iterable, Iterator

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.stages.stage import Document
from gridclock.store.layers import reach
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, empty
from gridclock.tables.spec import Timing


def has_rows(name: str, frame: pd.DataFrame, period: Period) -> bool:
    table = TABLES[name]
    if table.timing is Timing.INTERVAL:
        return bool(((frame["start"] < period.end) & (frame["end"] > period.start)).any())
    if table.timing is Timing.PERIODIC:
        window = reach(table, period, supplied=False)
        return bool(frame["time"].between(window.start, window.end, inclusive="left").any())
    return not frame.empty


def rows_of(name: str, results: Frames, period: Period) -> pd.DataFrame:
    """A run publishes the rows that start in its period."""
    table = TABLES[name]
    frame = results[name] if name in results else empty(table)
    if table.time_column is None or frame.empty:
        return frame
    starts = frame[table.time_column].array
    return frame[(starts >= period.start) & (starts < period.end)]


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
