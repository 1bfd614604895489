"""The X-of-Y profile of a day, from like days before it."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import MINUTE, day_period, is_working_day
from gridclock.settings.flex import BaselineSettings
from gridclock.solvers.arrays import Floats, Ints
from gridclock.solvers.flex.readings import MINUTES_PER_HOUR, MW, Readings, mean_of_known
from gridclock.solvers.ties import ascending

MINUTES_ON_THE_CLOCK = 24 * MINUTES_PER_HOUR


class TooLittleHistoryError(Exception):
    """Says how many like days were needed and found."""


@dataclass(frozen=True)
class Profile:
    values: Floats
    """By minute of the day and channel."""
    method: str


@dataclass(frozen=True, eq=False)
class History:
    meter: Readings
    activated: frozenset[date]
    rules: BaselineSettings
    _filled: dict[date, Floats] = field(default_factory=dict)

    def profile(self, day: date) -> Profile:
        """Average the chosen days by clock time, so that a clock change shifts nothing."""
        rules, zone = self.rules, self.meter.zone
        is_working = is_working_day(day, rules.holidays)
        x, y = (rules.x, rules.y) if is_working else (rules.x_other, rules.y_other)
        days = list(islice(self._like_days(day), y))
        if len(days) < y:
            kind = "working days" if is_working else "weekend days or holidays"
            raise TooLittleHistoryError(
                f"it needs {y} earlier {kind} with complete readings and no activation, "
                f"and has {len(days)}"
            )
        chosen = sorted(self._select(days, x))
        on_the_clock = np.stack([_on_the_clock(self._filled[d], _clock(d, zone)) for d in chosen])
        mean = _without_short_gaps(mean_of_known(on_the_clock), MINUTES_PER_HOUR)
        method = f"{rules.select} {x} of {y}: {', '.join(map(str, chosen))}"
        return Profile(mean[_clock(day, zone)], method)

    def _like_days(self, day: date) -> Iterator[date]:
        """The latest first: days of the same kind, with no activation and no long gap."""
        holidays = self.rules.holidays
        for earlier in reversed(self.meter.days[: bisect_left(self.meter.days, day)]):
            is_alike = is_working_day(earlier, holidays) == is_working_day(day, holidays)
            if is_alike and earlier not in self.activated and self._is_complete(earlier):
                yield earlier

    def _is_complete(self, day: date) -> bool:
        if day not in self._filled:
            self._filled[day] = _without_short_gaps(self.meter.of_day(day), self.rules.max_gap_min)
        return bool(np.isfinite(self._filled[day][:, MW]).all())

    def _select(self, days: list[date], x: int) -> list[date]:
        """Of equal days the later ranks higher. An odd day out of the middle is the lowest."""
        ranked = [days[n] for n in ascending([-self._filled[d][:, MW].mean() for d in days])]
        skipped = (len(days) - x) // 2 if self.rules.select == "middle" else 0
        return ranked[skipped : skipped + x]


@lru_cache(maxsize=128)
def _clock(day: date, zone: ZoneInfo) -> Ints:
    """For each minute of a day, the minutes past midnight that the clock shows."""
    period = day_period(day, zone)
    local = pd.date_range(period.start, period.end, freq=MINUTE, inclusive="left").tz_convert(zone)
    return np.asarray(local.hour * MINUTES_PER_HOUR + local.minute, np.int64)


def _on_the_clock(values: Floats, clock: Ints) -> Floats:
    """A repeated hour counts once, as the mean of the two. A skipped hour is a gap."""
    count = np.bincount(clock, minlength=MINUTES_ON_THE_CLOCK)
    sums = [np.bincount(clock, channel, MINUTES_ON_THE_CLOCK) for channel in values.T]
    return np.asarray((sums / np.where(count > 0, count, np.nan)).T)


def _without_short_gaps(values: Floats, longest_min: int) -> Floats:
    """Interpolate a channel that has no longer gap. At either end the nearest value holds."""
    filled, minutes = values.copy(), np.arange(len(values))
    for channel in filled.T:
        known = np.flatnonzero(np.isfinite(channel))
        if len(known) and 0 < np.diff(np.r_[-1, known, len(values)]).max() - 1 <= longest_min:
            channel[:] = np.interp(minutes, known, channel[known])
    return filled
