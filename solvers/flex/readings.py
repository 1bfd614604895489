"""One point's readings, minute by minute, so that intervals of any length can be compared."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from math import gcd
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import EPOCH, MINUTE, Period, day_period
from gridclock.solvers.arrays import Floats, Ints

CHANNELS = ["mw", "mvar"]
MW, MVAR = range(len(CHANNELS))
MINUTES_PER_HOUR = 60
ROWS_THAT_SHOW_AN_INTERVAL = 3


@dataclass(frozen=True, eq=False)
class Readings:
    """A row holds for its day's usual interval, or until the next row. Anything else is a gap."""

    rows: pd.DataFrame
    zone: ZoneInfo
    _days: dict[date, Floats] = field(default_factory=dict)

    @cached_property
    def days(self) -> list[date]:
        """The local days that have rows, in order."""
        midnights = self._by_minute.index.tz_convert(self.zone).tz_localize(None).normalize()
        return list(midnights.unique().sort_values().date)

    def during(self, period: Period) -> Floats:
        """By minute and channel; NaN in a gap."""
        return np.concatenate([self.of_day(day)[part] for day, part in by_day(period, self.zone)])

    def of_day(self, day: date) -> Floats:
        if day not in self._days:
            period = day_period(day, self.zone)
            minutes = np.arange(_minute(period.start), _minute(period.end))
            starts = np.r_[minutes[0] - MINUTES_PER_HOUR, self._starts]
            row = np.searchsorted(self._starts, minutes, side="right")
            is_held = minutes - starts[row] < self.interval(day) // MINUTE
            self._days[day] = np.where(is_held[:, None], self._values[row], np.nan)
        return self._days[day]

    def interval(self, day: date) -> timedelta:
        """The commonest spacing of a day's rows; with too few, of the last ones before its end."""
        period = day_period(day, self.zone)
        first, end = np.searchsorted(self._starts, [_minute(period.start), _minute(period.end)])
        if end - first < ROWS_THAT_SHOW_AN_INTERVAL:
            first, end = max(end - MINUTES_PER_HOUR, 0), max(end, ROWS_THAT_SHOW_AN_INTERVAL)
        spacings, counts = np.unique(np.diff(self._starts[first:end]), return_counts=True)
        return MINUTE * gcd(int(spacings[counts.argmax()]) if len(counts) else 0, MINUTES_PER_HOUR)

    @cached_property
    def _by_minute(self) -> pd.DataFrame:
        return self.rows.groupby(self.rows["time"].dt.floor(MINUTE))[CHANNELS].mean()

    @cached_property
    def _starts(self) -> Ints:
        return np.asarray((self._by_minute.index - EPOCH) // MINUTE, np.int64)

    @cached_property
    def _values(self) -> Floats:
        """Behind a row of gaps, which stands for the time before the first reading."""
        return np.vstack([np.full(len(CHANNELS), np.nan), self._by_minute.to_numpy(float)])


class ByPoint(dict[str, Readings]):
    """A table's readings by point. A point with no rows has only gaps."""

    def __init__(self, table: pd.DataFrame, zone: ZoneInfo) -> None:
        super().__init__({point: Readings(rows, zone) for point, rows in table.groupby("point")})
        self._none = Readings(table.iloc[:0], zone)

    def __missing__(self, point: str) -> Readings:
        return self._none


def by_day(period: Period, zone: ZoneInfo) -> Iterator[tuple[date, slice]]:
    """Each local day that a period touches, and which of the day's minutes it takes."""
    for day in period.days(zone):
        midnight = _minute(day_period(day, zone).start)
        yield day, slice(max(_minute(period.start) - midnight, 0), _minute(period.end) - midnight)


def mean_of_known(values: Floats) -> Floats:
    """Along the first axis; NaN where nothing is known."""
    count = np.isfinite(values).sum(axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count > 0, count, np.nan))


def _minute(moment: datetime) -> int:
    return (moment - EPOCH) // MINUTE
