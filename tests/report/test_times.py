from datetime import date, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from gridclock.analysis.report.times import Times
from gridclock.core.calendar import HOUR, day_period, month_period
from tests.report.support import DAY, block, page_of, period_of, publish, sections
from tests.support import utc

BRUSSELS = ZoneInfo("Europe/Brussels")
SHORT, LONG = date(2026, 3, 29), date(2026, 10, 25)


@pytest.mark.parametrize(
    ("day", "hours", "night"),
    [
        (DAY, 24, ["01:00", "02:00", "03:00", "04:00"]),
        (SHORT, 23, ["01:00", "03:00", "04:00", "05:00"]),
        (LONG, 25, ["01:00", "02:00 CEST", "02:00 CET", "03:00"]),
    ],
)
def test_every_hour_of_a_day_has_its_own_place(workspace, tmp_path, day, hours, night):
    starts = period_of(workspace, day).starts(HOUR)
    prices = pd.DataFrame({"time": starts, "price_eur_mwh": range(hours), "net_position_mw": 0})
    cri = prices.assign(cri_zone="Z", direction="up", level="medium", cap_mw=range(hours))
    publish(workspace, day, zone_results=prices.assign(zone="BE"), cri=cri)
    report = sections(workspace, period_of(workspace, day))

    (line,) = block(report["prices"], "Day-ahead price").common.traces
    assert line["y"] == [hour for hour in range(hours) for _ in range(4)]
    assert len(set(line["x"])) == 4 * hours
    assert line["x"][4:20:4] == night
    (cells,) = block(report["cri"], "CRI by zone and hour").views[0].traces
    assert cells["x"][1:5] == night
    assert list(map(float, cells["text"][0])) == list(range(hours))
    (note,) = page_of(workspace, tmp_path, period_of(workspace, day)).xpath("//h1/../p/text()")
    assert (f"this day has {hours} hours" in note) == (day != DAY)


@pytest.mark.parametrize(("day", "hours"), [(SHORT, 743), (LONG, 745)])
def test_a_month_with_a_clock_change_has_a_label_for_each_hour(day, hours):
    times = Times(month_period(day, BRUSSELS), BRUSSELS)
    assert len(set(times.hours.labels)) == hours
    assert len(times.whole_days.labels) == 31


def test_a_late_evening_counts_to_its_local_day():
    days = Times(month_period(LONG, BRUSSELS), BRUSSELS).whole_days
    times = pd.Series([utc("2026-10-25 22:45"), utc("2026-10-25 23:00")])
    assert [days.labels[n] for n in days.positions(times)] == ["25 Oct", "26 Oct"]


def test_adjoining_steps_are_told_as_one_spell():
    times = Times(day_period(LONG, BRUSSELS), BRUSSELS)
    starts = [times.period.start + timedelta(hours=n) for n in (24, 1, 2, 2)]
    assert times.spells(starts, HOUR) == "01:00 to 02:00 CET and 23:00 to 24:00"
    assert times.at(times.period.start - 2 * HOUR) == "24 Oct 22:00"
