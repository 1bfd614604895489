"""Prefect's schedules, worked out from the timeline."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from gridclock.core.calendar import DAY, working_day_after
from gridclock.settings import Settings
from gridclock.timeline import DAILY_FLOWS, FLOWS, Flow

Schedule = dict[str, str]
"""A schedule as prefect.yaml writes it."""

HOLIDAY_YEARS = 12
"""For how long the settlement's schedule knows the holidays. Every deployment starts it anew."""
WATCH = "2-59/5 * * * *"
"""Between the quarter-hours' runs, so that it never starts together with one."""
COMPACT = "27 0 * * *"
STAMP = "%Y%m%dT%H%M%S"
DATES_IN_A_LINE = 5


def schedule_of(name: str, settings: Settings, year: int) -> Schedule | None:
    """A flow's schedule from the start of a year, or None if it runs on demand."""
    if name == "watch":
        return {"cron": WATCH, "timezone": "UTC"}
    if name == "compact":
        return {"cron": COMPACT, "timezone": "UTC"}
    if name == "settlement":
        return _on_the_working_day(FLOWS[name], settings, year)
    if name in DAILY_FLOWS:
        return _every_day(FLOWS[name], settings, date(year, 1, 15))
    return None


def _every_day(flow: Flow, settings: Settings, any_day: date) -> Schedule:
    """Hourly schedules are in UTC: by local clocks, Prefect leaves out the repeated hour."""
    moments = [slot.moment for slot in flow.slots(any_day, settings)]
    if len({moment.hour for moment in moments}) == 24:
        return {"cron": f"{_listed(m.minute for m in moments)} * * * *", "timezone": "UTC"}
    local = [moment.astimezone(settings.zone) for moment in moments]
    minutes, hours = _listed(m.minute for m in local), _listed(m.hour for m in local)
    return {"cron": f"{minutes} {hours} * * *", "timezone": settings.time_zone}


def _on_the_working_day(flow: Flow, settings: Settings, year: int) -> Schedule:
    """The n-th weekday of each month, but for the months in which a holiday moves it."""
    count = settings.settlement.calculation_working_day
    weekdays, working_days = set(), set()
    for last_day in _month_ends(year):
        (slot,) = flow.slots(last_day, settings)
        moment = slot.moment.astimezone(settings.zone).replace(tzinfo=None)
        working_days.add(moment)
        weekday = working_day_after(last_day, count, "none")
        weekdays.add(datetime.combine(weekday, moment.time()))
    lines = [
        f"DTSTART:{min(weekdays).replace(day=1):{STAMP}}",
        f"RRULE:FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS={count}",
        *_dates("EXDATE", weekdays - working_days),
        *_dates("RDATE", working_days - weekdays),
    ]
    return {"rrule": "\n".join(lines), "timezone": settings.time_zone}


def _month_ends(year: int) -> Iterator[date]:
    for months in range(12 * HOLIDAY_YEARS):
        yield date(year + months // 12, months % 12 + 1, 1) - DAY


def _dates(kind: str, moments: set[datetime]) -> Iterator[str]:
    ordered = [f"{moment:{STAMP}}" for moment in sorted(moments)]
    for start in range(0, len(ordered), DATES_IN_A_LINE):
        yield f"{kind}:{','.join(ordered[start : start + DATES_IN_A_LINE])}"


def _listed(numbers: Iterable[int]) -> str:
    return ",".join(map(str, sorted(set(numbers))))
