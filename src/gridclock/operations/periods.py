"""Which runs a request means, and what to call them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from gridclock.core import calendar
from gridclock.core.calendar import (
    DAY,
    INSTANT,
    Period,
    day_of,
    day_period,
    days_between,
    local_text,
)
from gridclock.core.errors import InputError
from gridclock.engine.slots import Slot, hull
from gridclock.settings import Settings
from gridclock.timeline import Flow, slot_covering, slots_of_days

LONGEST_LEAD = 3 * DAY
"""No flow runs further ahead of its delivery day."""
LONGEST_LAG = 150 * DAY
"""Nor does any run longer after it: a month, and up to 60 working days."""


@dataclass(frozen=True)
class Asked:
    """A period as a user gives it: at most one of a day, a time, a month and a range of days."""

    day: date | None = None
    time: datetime | None = None
    month: str | None = None
    first_day: date | None = None
    last_day: date | None = None

    def __post_init__(self) -> None:
        if bool(self.first_day) != bool(self.last_day):
            raise InputError("The first and the last day go together.", "Give both, or a day.")
        ways = {"day": self.day, "time": self.time, "month": self.month, "range": self.last_day}
        given = [name for name, value in ways.items() if value]
        if len(given) > 1:
            raise InputError(f"A {' and a '.join(given)} were given.", "Give one of them.")

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def slots(self, flow: Flow, settings: Settings) -> list[Slot]:
        if self.time:
            return [slot_covering(flow, calendar.localise(self.time, settings.zone), settings)]
        if self.first_day and self.last_day:
            days = days_from_to(self.first_day, self.last_day)
        else:
            days = [self.day] if self.day else days_of_month(self.month or "")
        return slots_of_days(flow, days[-1:] if flow.name == "zones" else days, settings)


def days_of_month(month: str) -> list[date]:
    first = calendar.parse_month(month)
    return days_between(first, calendar.last_day_of_month(first))


def days_from_to(first: date, last: date) -> list[date]:
    if last < first:
        raise InputError(f"The last day, {last}, is before the first, {first}.", "Swap them.")
    return days_between(first, last)


def last_due(flow: Flow, moment: datetime, settings: Settings) -> Asked:
    """The run that a schedule firing at this moment means: the latest one that is due."""
    today = day_of(moment, settings.zone)
    day, slot = next(
        (day, slot)
        for day in reversed(days_between(today - LONGEST_LAG, today + LONGEST_LEAD))
        for slot in reversed(flow.slots(day, settings))
        if slot.moment <= moment
    )
    if len(flow.slots(day, settings)) > 1:
        return Asked(time=slot.period.start)
    return Asked(month=f"{day:%Y-%m}") if flow.name == "settlement" else Asked(day=day)


def slots_due(flow: Flow, window: Period, settings: Settings) -> list[Slot]:
    """The runs whose moment lies in a window."""
    first, last = (day_of(moment, settings.zone) for moment in (window.start, window.end))
    days = days_between(first - LONGEST_LAG, last + LONGEST_LEAD)
    return [slot for slot in slots_of_days(flow, days, settings) if slot.moment in window]


def run_name(flow: Flow, slots: Sequence[Slot], zone: ZoneInfo) -> str:
    """The flow and its period: one name for whole days, or else its first and last run."""
    whole = hull(slots)
    if whole == _whole_days(whole, zone):
        return f"{flow.name} {period_name(whole, zone)}"
    return f"{flow.name} {span_name(slots, zone)}"


def span_name(slots: Sequence[Slot], zone: ZoneInfo) -> str:
    ends = (period_name(slot.period, zone) for slot in (slots[0], slots[-1]))
    return " to ".join(dict.fromkeys(ends))


def period_name(period: Period, zone: ZoneInfo) -> str:
    """`2026-03`, `2026-03-10`, or `2026-03-10 14:15 CET` for what starts within a day."""
    first, last = day_of(period.start, zone), day_of(period.end - INSTANT, zone)
    if period == calendar.month_period(first, zone):
        return f"{first:%Y-%m}"
    if period == _whole_days(period, zone):
        return str(first) if first == last else f"{first} to {last}"
    return local_text(period.start, zone)


def _whole_days(period: Period, zone: ZoneInfo) -> Period:
    days = period.days(zone)
    return Period(day_period(days[0], zone).start, day_period(days[-1], zone).end)
