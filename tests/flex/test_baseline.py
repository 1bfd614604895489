"""X-of-Y baselines. Unless a test says otherwise, the meter reads the day of the month."""

import numpy as np
import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.flex.support import calculate

ZONE = "Europe/Brussels"


def local(text):
    return pd.Timestamp(f"2026-{text}", tz=ZONE)


def meter(first="03-01", end="04-01", step="15min", reads=lambda times: times.day, point="site"):
    times = pd.date_range(local(first), local(end), freq=step, inclusive="left")
    return pd.DataFrame({"time": times, "point": point, "mw": np.asarray(reads(times), float)})


def requests(*spells, point="site", activated=True):
    ends = [(local(start), local(end)) for start, end in spells]
    return pd.DataFrame(ends, columns=["start", "end"]).assign(point=point, activated=activated)


def baseline(readings, asked, tables=(), **rules):
    given = {"meter": readings, "baseline_requests": asked, **dict(tables)}
    return calculate("baseline", given, baseline={"adjustment_hours": 0} | rules)["baselines"]


def without(readings, start, end):
    return readings[~readings["time"].between(local(start), local(end), inclusive="left")]


TUESDAY = ("03-17 14:00", "03-17 15:00")


@pytest.mark.parametrize(
    ("spell", "rules", "days"),
    [
        (TUESDAY, {}, [11, 12, 13, 16]),
        (TUESDAY, {"select": "middle", "x": 3}, [11, 12, 13]),
        (("03-21 14:00", "03-21 15:00"), {}, [14, 15]),
    ],
)
def test_like_days_are_ranked_and_averaged(spell, rules, days):
    found = baseline(meter(), requests(spell), **rules)
    assert found["mw"].tolist() == [np.mean(days)] * 4
    assert found["method"][0].endswith(", ".join(f"2026-03-{day}" for day in days))


def test_a_holiday_counts_with_the_weekends():
    april = meter("03-20", "04-20")
    easter_monday = requests(("04-06 14:00", "04-06 15:00"))
    assert baseline(april, easter_monday)["mw"][0] == np.mean([29, 5])
    assert baseline(april, easter_monday, holidays="none")["mw"][0] == np.mean([30, 31, 2, 3])


@pytest.mark.parametrize(
    ("activated", "days"), [(True, [10, 11, 12, 13]), (False, [11, 12, 13, 16])]
)
def test_a_day_with_an_activation_is_no_like_day(activated, days):
    monday = requests(("03-16 09:00", "03-16 09:15"), activated=activated)
    found = baseline(meter(), pd.concat([monday, requests(TUESDAY)]))
    assert found["mw"].iloc[-1] == np.mean(days)


def test_a_short_gap_is_bridged_and_a_long_one_rules_its_day_out():
    assert (
        baseline(without(meter(), "03-16 14:00", "03-16 15:00"), requests(TUESDAY))["mw"][0] == 13
    )
    assert (
        baseline(without(meter(), "03-16 02:00", "03-16 03:15"), requests(TUESDAY))["mw"][0] == 11.5
    )


def test_the_adjustment_is_the_mean_gap_outside_activations_and_gaps():
    readings = without(meter(), "03-17 13:00", "03-17 13:30")
    readings.loc[readings["time"] == local("03-17 12:00"), "mw"] = 0
    readings.loc[readings["time"] == local("03-17 10:45"), "mw"] = 99
    found = baseline(
        readings, requests(("03-17 12:00", "03-17 12:15"), TUESDAY), adjustment_hours=3
    )
    assert (found["mw"].iloc[-1], found["adjustment_mw"].iloc[-1]) == (17, 4)


def test_a_long_activation_keeps_the_adjustment_of_its_start():
    hours = [(f"03-17 {hour}:00", f"03-17 {hour + 1}:00") for hour in range(10, 16)]
    assert set(baseline(meter(), requests(*hours), adjustment_hours=3)["mw"]) == {17}


def test_the_hours_before_midnight_are_compared_with_their_own_day():
    found = baseline(meter(), requests(("03-16 00:00", "03-16 01:00")), adjustment_hours=3)
    assert found["adjustment_mw"][0] == 15 - np.mean([8, 14])


def test_a_baseline_that_cannot_be_adjusted_says_so():
    tables = {"meter": meter(end="03-17"), "baseline_requests": requests(TUESDAY)}
    results = calculate("baseline", tables)
    assert set(results["baselines"]["mw"]) == {13}
    assert "is not adjusted" in results["warnings"]


@pytest.mark.parametrize(
    ("day", "after", "count"),
    [
        ("03-29", "03-30", 92),
        ("04-04", "04-05", 96),
        ("10-25", "10-26", 100),
        ("10-31", "11-01", 96),
    ],
)
@pytest.mark.parametrize("days", [1, 3])
def test_a_clock_change_in_the_request_or_the_history_shifts_nothing(day, after, count, days):
    readings = meter("03-01", "11-02", reads=lambda times: times.hour)
    found = baseline(readings, requests((day, after)), x_other=days, y_other=days)
    assert len(found) == count
    hours = found["time"].dt.tz_convert(ZONE).dt.hour
    assert found["mw"][hours != 2].tolist() == hours[hours != 2].tolist()
    assert found["mw"][hours == 2].between(1, 3).all()


def test_a_meter_whose_interval_changed_is_counted_once():
    readings = pd.concat([meter(end="03-13", step="h"), meter("03-13", step="5min")])
    assert baseline(readings, requests(TUESDAY))["mw"].tolist() == [13] * 12


def test_a_request_is_widened_to_the_meter_interval():
    asked = requests(("03-17 14:15", "03-17 14:30"), ("03-17 14:45", "03-17 15:15"))
    found = baseline(meter(step="h"), asked)
    assert found["time"].tolist() == [local("03-17 14:00"), local("03-17 15:00")]


def test_a_declared_schedule_serves_where_it_covers_the_request():
    declared = {"declared_schedules": meter("03-17 14:00", "03-17 15:00", "h", lambda _: [7])}
    assert set(baseline(meter(), requests(TUESDAY), declared)["mw"]) == {7}
    assert set(baseline(meter().iloc[:0], requests(TUESDAY), declared)["mw"]) == {7}
    assert set(baseline(meter(), requests(TUESDAY), declared, use_declared=False)["mw"]) == {13}
    assert set(baseline(meter(), requests(("03-17 14:00", "03-17 16:00")), declared)["mw"]) == {13}


@pytest.mark.parametrize(("first", "days"), [("03-12", 3), ("04-01", 0)])
def test_too_little_history_is_a_clear_message(first, days):
    tables = {"meter": meter(first, "04-02"), "baseline_requests": requests(TUESDAY)}
    with pytest.raises(InputError, match=f"needs 5 earlier working days .* and has {days}"):
        compute("baseline", tables, Settings())


def test_a_new_point_holds_up_no_other():
    asked = pd.concat([requests(TUESDAY), requests(TUESDAY, point="new")])
    results = compute("baseline", {"meter": meter(), "baseline_requests": asked}, Settings())
    assert set(results.tables["baselines"]["point"]) == {"site"}
    assert "Point new has too little history" in results.warnings[0]


@pytest.mark.parametrize("rules", [{"x": 6}, {"holidays": "Atlantis"}])
def test_impossible_settings_are_refused(rules):
    with pytest.raises(ValueError, match="must"):
        Settings(baseline=rules)
