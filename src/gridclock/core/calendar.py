"""Periods, days of 92, 96 or 100 quarter-hours, and working days.

Every moment is held in UTC and all arithmetic happens there. The workspace's time zone only
decides where a day or a month begins and how a moment is shown.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

from gridclock.core.errors import InputError

if TYPE_CHECKING:
    from holidays import HolidayBase

INSTANT = timedelta(microseconds=1)
CYCLE = timedelta(seconds=4)
MINUTE = timedelta(minutes=1)
QUARTER_HOUR = timedelta(minutes=15)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
CYCLE_HOURS, QUARTER_HOUR_HOURS = CYCLE / HOUR, QUARTER_HOUR / HOUR
"""What turns the MW of a cycle, or of a quarter-hour, into MWh."""
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, order=True)
class Period:
    """From `start` up to but not including `end`, in UTC."""

    start: datetime
    end: datetime

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", to_utc(self.start))
        object.__setattr__(self, "end", to_utc(self.end))

    def __contains__(self, moment: datetime) -> bool:
        return self.start <= moment < self.end

    def overlaps(self, other: Period) -> bool:
        return self.start < other.end and other.start < self.end

    def covers(self, other: Period) -> bool:
        return self.start <= other.start and other.end <= self.end

    def starts(self, step: timedelta) -> list[datetime]:
        """The start of every step that begins in the period."""
        return [self.start + n * step for n in range(-((self.start - self.end) // step))]

    def split(self, step: timedelta) -> list[Period]:
        return [Period(start, min(start + step, self.end)) for start in self.starts(step)]

    def days(self, zone: ZoneInfo) -> list[date]:
        """The local days that the period touches."""
        first, last = day_of(self.start, zone), day_of(self.end - INSTANT, zone)
        return days_between(first, last)


def merged(periods: Iterable[Period]) -> list[Period]:
    """The same time as periods that neither touch nor overlap, in order."""
    found: list[Period] = []
    for period in sorted(periods, key=lambda period: period.start):
        if not found or found[-1].end < period.start:
            found.append(period)
        elif found[-1].end < period.end:
            found[-1] = Period(found[-1].start, period.end)
    return found


def to_utc(moment: datetime) -> datetime:
    """The same moment as a plain UTC datetime, also when given a pandas Timestamp."""
    if moment.tzinfo is None:
        raise ValueError(f"{moment} has no time zone")
    utc = moment.astimezone(UTC)
    return utc if type(utc) is datetime else datetime.combine(utc.date(), utc.time(), UTC)


ALWAYS = Period(datetime(1900, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC))


def now() -> datetime:
    return datetime.now(UTC)


def floor(moment: datetime, step: timedelta) -> datetime:
    """The start of the step, of an hour at most, in which a moment lies."""
    moment = to_utc(moment)
    return moment - (moment - EPOCH) % step


def at(day: date, clock: time, zone: ZoneInfo) -> datetime:
    """The moment at which local clocks show a time on a day."""
    return to_utc(datetime.combine(day, clock, zone))


def day_of(moment: datetime, zone: ZoneInfo) -> date:
    return moment.astimezone(zone).date()


def days_between(first: date, last: date) -> list[date]:
    return [first + n * DAY for n in range((last - first).days + 1)]


def day_period(day: date, zone: ZoneInfo) -> Period:
    return Period(at(day, time(), zone), at(day + DAY, time(), zone))


def last_day_of_month(day: date) -> date:
    return (day.replace(day=1) + 31 * DAY).replace(day=1) - DAY


def month_period(day: date, zone: ZoneInfo) -> Period:
    """The month in which a day lies."""
    return Period(
        day_period(day.replace(day=1), zone).start, day_period(last_day_of_month(day), zone).end
    )


def local_text(moment: datetime, zone: ZoneInfo) -> str:
    """A moment as people read it. The zone's abbreviation tells the repeated hours apart."""
    return f"{to_utc(moment).astimezone(zone):%Y-%m-%d %H:%M %Z}"


@cache
def holiday_calendar(name: str) -> HolidayBase:
    """The holidays of `TARGET`, of a country such as `BE`, or `none`."""
    import holidays

    if name.lower() == "none":
        return holidays.HolidayBase()
    if name.upper() == "TARGET":
        return holidays.financial_holidays("ECB")
    try:
        return holidays.country_holidays(name.upper())
    except NotImplementedError:
        raise InputError(
            f'There is no holiday calendar "{name}".',
            'Use "TARGET", a two-letter country code such as "BE", or "none".',
        ) from None


def is_working_day(day: date, holidays: str) -> bool:
    return day.weekday() < 5 and day not in holiday_calendar(holidays)


def working_day_after(day: date, count: int, holidays: str) -> date:
    """The `count`-th working day after a day."""
    while count > 0:
        day += DAY
        count -= is_working_day(day, holidays)
    return day


def parse_day(text: str) -> date:
    try:
        return _in_range(date.fromisoformat(text.strip()))
    except ValueError:
        raise InputError(f'"{text}" is not a day.', "Write it as 2026-03-10.") from None


def parse_month(text: str) -> date:
    """The first day of a month written as 2026-03."""
    try:
        return _in_range(date.fromisoformat(f"{text.strip()}-01"))
    except ValueError:
        raise InputError(f'"{text}" is not a month.', "Write it as 2026-03.") from None


def parse_moment(text: str, zone: ZoneInfo) -> datetime:
    """An ISO 8601 time. With no offset it is local, and must be neither skipped nor repeated."""
    try:
        moment = datetime.fromisoformat(text.strip())
        _in_range(moment.date())
    except ValueError:
        raise InputError(f'"{text}" is not a time.', "Write it as 2026-03-10T14:15.") from None
    return localise(moment, zone)


def localise(moment: datetime, zone: ZoneInfo) -> datetime:
    """A moment in UTC, reading one with no offset as local time."""
    if moment.tzinfo is not None:
        return to_utc(moment)
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if to_utc(first) > to_utc(second):
        raise InputError(
            f"{moment} does not exist in {zone}: the clocks skip that hour.",
            "Give a time before or after the change.",
        )
    if to_utc(first) < to_utc(second):
        raise InputError(
            f"{moment} happens twice in {zone}.",
            f"Add the offset: {first.isoformat()} or {second.isoformat()}.",
        )
    return to_utc(first)


def _in_range(day: date) -> date:
    if not ALWAYS.start.year < day.year < ALWAYS.end.year - 1:
        raise ValueError(day)
    return day
