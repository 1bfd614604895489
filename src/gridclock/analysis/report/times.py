"""Local times in words and on axes.

An axis is a list of labels, one for each step of elapsed time. So a day of 23 hours has no hole,
a day of 25 shows both of its 02:00s, and the reader's own time zone plays no part.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.analysis.report.content import Json
from gridclock.analysis.report.phrases import some
from gridclock.core.calendar import DAY, HOUR, QUARTER_HOUR, Period, day_of, day_period
from gridclock.solvers.arrays import Ints
from gridclock.solvers.reasons import clock


@dataclass(frozen=True)
class Axis:
    starts: pd.DatetimeIndex
    labels: list[str]
    step_name: str
    layout: Json

    @property
    def ruler(self) -> Json:
        """The same axis as a count of steps, for bars that have a start and a length."""
        ticks = [self.labels.index(label) for label in self.layout["tickvals"]]
        return self.layout | {"type": "linear", "range": [0, len(self.labels)], "tickvals": ticks}

    def positions(self, times: pd.Series) -> Ints:
        """The step in which each time lies. One before the axis counts to its first step."""
        starts = self.starts.to_numpy("datetime64[us]")
        after: Ints = starts.searchsorted(times.to_numpy("datetime64[us]"), "right")
        return (after - 1).clip(0)

    def spread(self, frame: pd.DataFrame, by: str, value: str, how: str = "mean") -> pd.DataFrame:
        """A row for each step and a column for each series, with NaN where there are no data."""
        grouped = frame.groupby([self.positions(frame["time"]), by])[value]
        return grouped.agg(how).unstack().reindex(range(len(self.labels)))


@dataclass(frozen=True)
class Times:
    """How the report of one period tells the time."""

    period: Period
    zone: ZoneInfo

    @cached_property
    def days(self) -> list[date]:
        return self.period.days(self.zone)

    @property
    def is_day(self) -> bool:
        return len(self.days) == 1

    @cached_property
    def quarter_hours(self) -> Axis:
        return self._axis(self.period.starts(QUARTER_HOUR), "quarter-hour")

    @cached_property
    def hours(self) -> Axis:
        return self._axis(self.period.starts(HOUR), "hour")

    @cached_property
    def whole_days(self) -> Axis:
        return self._axis([day_period(day, self.zone).start for day in self.days], "day")

    @property
    def fine(self) -> Axis:
        """For lines and heat maps."""
        return self.quarter_hours if self.is_day else self.hours

    @property
    def broad(self) -> Axis:
        """For bars."""
        return self.quarter_hours if self.is_day else self.whole_days

    def at(self, moment: datetime) -> str:
        """`14:15` on the report's own day, and `10 Mar 14:15` on any other."""
        day, text = day_of(moment, self.zone), clock(moment, self.zone)
        return text if [day] == self.days else f"{day_text(day)} {text}"

    def span(self, start: datetime, end: datetime) -> str:
        day = day_period(day_of(start, self.zone), self.zone)
        if end > day.end:
            return f"{self.at(start)} to {self.at(end)}"
        return f"{self.at(start)} to {'24:00' if end == day.end else clock(end, self.zone)}"

    def spells(self, starts: Iterable[datetime], step: timedelta = QUARTER_HOUR) -> str:
        """Some steps as `06:00 to 09:00 and 17:00 to 18:00`."""
        return self.stretches(Period(start, start + step) for start in set(starts))

    def stretches(self, periods: Iterable[Period]) -> str:
        joined: list[Period] = []
        for period in sorted(periods):
            start, end = period.start, period.end
            if joined and start <= joined[-1].end:
                start, end = joined[-1].start, max(end, joined.pop().end)
            joined.append(Period(start, end))
        return some([self.span(period.start, period.end) for period in joined], "more spell")

    def _axis(self, starts: list[datetime], step_name: str) -> Axis:
        local = [start.astimezone(self.zone) for start in starts]
        labels = list(map(day_text, local) if step_name == "day" else map(self.at, starts))
        ticks = {
            label: label.replace(" ", "\n") if self.is_day else day_text(time)
            for label, time in zip(labels, local, strict=True)
            if self._has_a_tick(time)
        }
        is_hourly = self.is_day and step_name == "hour"
        layout = {
            "type": "category",
            "categoryarray": labels,
            "range": [-0.5, len(labels) - 0.5],
            "tickvals": list(ticks),
            "ticktext": list(ticks.values()),
            "tickangle": 0,
            "showgrid": False,
            "zeroline": False,
            "title": {
                "text": f"{'Start of the hour' if is_hourly else 'Local time'} ({self.zone.key})"
            },
        }
        return Axis(pd.DatetimeIndex(starts), labels, step_name, layout)

    def _has_a_tick(self, time: datetime) -> bool:
        if self.is_day:
            return not time.minute and not time.hour % 2
        return not time.hour and not (time.date() - self.days[0]) % (3 * DAY)


def day_text(day: date) -> str:
    return f"{day.day} {day:%b}"
