from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from gridclock.core import calendar
from gridclock.core.calendar import QUARTER_HOUR
from gridclock.core.errors import InputError

BRUSSELS = ZoneInfo("Europe/Brussels")


@pytest.mark.parametrize(
    ("day", "count"), [("2026-03-29", 92), ("2026-06-01", 96), ("2026-10-25", 100)]
)
def test_quarter_hours_of_a_day(day, count):
    assert len(calendar.day_period(date.fromisoformat(day), BRUSSELS).split(QUARTER_HOUR)) == count


@pytest.mark.parametrize(("month", "hours"), [("2026-03", 743), ("2026-10", 745), ("2028-02", 696)])
def test_hours_of_a_month(month, hours):
    period = calendar.month_period(calendar.parse_month(month), BRUSSELS)
    assert len(period.starts(calendar.HOUR)) == hours


@pytest.mark.parametrize(
    ("month_end", "third"),
    [("2026-03-31", "2026-04-07"), ("2026-04-30", "2026-05-06"), ("2026-12-31", "2027-01-06")],
)
def test_third_working_day_skips_target_closing_days(month_end, third):
    assert calendar.working_day_after(
        date.fromisoformat(month_end), 3, "TARGET"
    ) == date.fromisoformat(third)


def test_a_time_with_no_offset_is_local():
    assert calendar.parse_moment("2026-07-01T14:15", BRUSSELS) == datetime(
        2026, 7, 1, 12, 15, tzinfo=UTC
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-10-25T02:30", "happens twice"),
        ("2026-03-29T02:30", "does not exist"),
        ("noon", "not a time"),
    ],
)
def test_an_unclear_time_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        calendar.parse_moment(text, BRUSSELS)
