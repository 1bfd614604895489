"""Prefect's schedules, worked out from the timeline."""

from collections.abc import Iterable
from datetime import date

from gridclock.core.calendar import DAY, MINUTE
from gridclock.settings import Settings
from gridclock.timeline import DAILY_FLOWS, FLOWS, Flow, slots_of_days

Schedule = dict[str, str]
"""A schedule as prefect.yaml writes it."""

SLUG = "timeline"
"""By this name a later deployment finds the schedule that it replaces."""
CALENDAR_YEARS = 28
"""After this long the weekdays fall on the same dates again."""
WATCH_INTERVAL = 5 * MINUTE
WATCH = "2-59/5 * * * *"
"""Between the quarter-hours' runs, so that it never starts together with one."""
COMPACT = "27 0 * * *"


def schedule_of(name: str, settings: Settings, year: int) -> Schedule | None:
    """A flow's schedule from the start of a year, or None if it runs on demand."""
    if name == "watch":
        return {"cron": WATCH, "timezone": "UTC"}
    if name == "compact":
        return {"cron": COMPACT, "timezone": "UTC"}
    if name == "settlement":
        return _around_the_working_day(FLOWS[name], settings, year)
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


def _around_the_working_day(flow: Flow, settings: Settings, year: int) -> Schedule:
    """Every day of the month on which settlement can fall; `backlog` skips all but the right one.

    Cron knows no working days, and Prefect's UI calls any rule with exceptions "Every year".
    """
    months = [date(year + n // 12, n % 12 + 1, 1) - DAY for n in range(12 * CALENDAR_YEARS)]
    due = [slot.moment.astimezone(settings.zone) for slot in slots_of_days(flow, months, settings)]
    days = sorted({moment.day for moment in due})
    is_unbroken = len(days) > 1 and days[-1] - days[0] == len(days) - 1
    listed = f"{days[0]}-{days[-1]}" if is_unbroken else _listed(days)
    return {"cron": f"{due[0].minute} {due[0].hour} {listed} * *", "timezone": settings.time_zone}


def _listed(numbers: Iterable[int]) -> str:
    return ",".join(map(str, sorted(set(numbers))))
