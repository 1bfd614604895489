"""The steps of a Period. Days, weeks, months and years follow the calendar."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from gridclock.core.calendar import DAY, Period
from gridclock.formats.entsoe.nodes import UnusableError
from gridclock.formats.tabular.sheet import quoted

DURATION = re.compile(
    r"P(?:(\d{1,2})Y)?(?:(\d{1,3})M)?(?:(\d{1,3})W)?(?:(\d{1,4})D)?"
    r"(?:T(?:(\d{1,5})H)?(?:(\d{1,6})M)?(?:(\d{1,8})(?:\.0+)?S)?)?"
)
MARKET_ZONES = tuple(map(ZoneInfo, ("Europe/Brussels", "Europe/Athens", "UTC", "Europe/Lisbon")))
NOMINAL_MONTH = 30 * DAY


@dataclass(frozen=True)
class Resolution:
    months: int = 0
    days: int = 0
    fixed: timedelta = timedelta()

    @property
    def follows_calendar(self) -> bool:
        return bool(self.months or self.days)

    @property
    def nominal(self) -> timedelta:
        return self.months * NOMINAL_MONTH + self.days * DAY + self.fixed

    def bounds(self, period: Period, own_zone: ZoneInfo) -> list[datetime]:
        """The start of each calendar step in a period, and the end of the last."""
        first = period.start.astimezone(_calendar_of(period, own_zone))
        bounds = [period.start]
        while bounds[-1] < period.end:
            steps = len(bounds)
            local = _months_later(first, steps * self.months) + steps * self.days * DAY
            bounds.append(local.astimezone(UTC) + steps * self.fixed)
        return bounds


@lru_cache(maxsize=64)
def resolution_of(text: str) -> Resolution:
    found = DURATION.fullmatch(text.upper())
    if not (found and any(parts := [int(part) for part in found.groups("0")])):
        raise UnusableError(f"The resolution {quoted(text)} is no duration such as PT15M or P1D.")
    years, months, weeks, days, hours, minutes, seconds = parts
    fixed = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return Resolution(12 * years + months, 7 * weeks + days, fixed)


def _calendar_of(period: Period, own_zone: ZoneInfo) -> tzinfo:
    """Documents name no zone. It is one whose clocks show the same at both ends, best midnight."""

    def fit(zone: ZoneInfo) -> tuple[bool, bool]:
        start, end = (moment.astimezone(zone).time() for moment in (period.start, period.end))
        return start == end, start == time()

    return max((own_zone, *MARKET_ZONES), key=fit)


def _months_later(moment: datetime, months: int) -> datetime:
    year, month = divmod(12 * moment.year + moment.month - 1 + months, 12)
    day = min(moment.day, monthrange(year, month + 1)[1])
    return moment.replace(year=year, month=month + 1, day=day)
