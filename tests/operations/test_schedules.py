"""Schedules against the timeline, by Prefect's own reading of them."""

import asyncio
from datetime import date
from uuid import uuid4

import pytest

from gridclock.core.calendar import DAY, MINUTE, Period, day_period, local_text
from gridclock.operations.periods import Asked, last_due, slots_due
from gridclock.service.backlog import live_first, skip_of
from gridclock.service.schedules import SLUG, schedule_of
from gridclock.settings import Settings
from gridclock.settings.loading import with_changes
from gridclock.timeline import DAILY_FLOWS, FLOWS
from tests.support import ROOT, utc


def fires(name, settings, window):
    from prefect.server.schemas.schedules import CronSchedule

    schedule = CronSchedule(**schedule_of(name, settings, 2026))
    times = asyncio.run(schedule.get_dates(n=9999, start=window.start, end=window.end))
    return [Period(time, time).start for time in times if time in window]


@pytest.mark.parametrize("zone", ["Europe/Brussels", "Europe/Vilnius", "UTC", "Asia/Kolkata"])
@pytest.mark.parametrize("day", [date(2026, 3, 29), date(2026, 10, 25)], ids=str)
def test_every_daily_schedule_fires_at_the_timeline_s_moments(zone, day):
    settings = Settings(time_zone=zone)
    window = Period(*(day_period(day + n * DAY, settings.zone).start for n in (-1, 2)))
    for name in DAILY_FLOWS:
        moments = [slot.moment for slot in slots_due(FLOWS[name], window, settings)]
        assert fires(name, settings, window) == moments, name


def settlements(settings, window):
    times = fires("settlement", settings, window)
    return [time for time in times if not skip_of("settlement", time, time, settings)]


@pytest.mark.parametrize(
    ("holidays", "count"), [("TARGET", 3), ("BE", 3), ("none", 1), ("LT", 21), ("TARGET", 60)]
)
def test_settlement_runs_once_a_month_whatever_the_calendar(holidays, count):
    steps = [name for name in type(Settings().settlement).model_fields if "working_day" in name]
    changes = {f"settlement.{name}": count for name in steps}
    settings = with_changes(Settings(), changes | {"settlement.holidays": holidays})
    window = Period(utc("2026-01-01"), utc("2027-07-01"))
    moments = [slot.moment for slot in slots_due(FLOWS["settlement"], window, settings)]
    assert (settlements(settings, window), len(moments) >= 17) == (moments, True)


@pytest.mark.parametrize(
    ("flow", "scheduled", "moment", "state"),
    [
        ("filter", "10:50", "11:14", None),
        ("filter", "10:50", "11:15", "LeftToCatchUp"),
        ("congestion", "10:15", "11:15", "LeftToCatchUp"),
        ("cri-intraday", "10:00", "22:59", None),
        ("replay", "10:00", "23:59", None),
        ("watch", "10:02", "10:08", "Superseded"),
    ],
)
def test_a_late_run_is_skipped_once_it_is_of_no_use(flow, scheduled, moment, state):
    times = (utc(f"2026-03-10 {time}").to_pydatetime() for time in (scheduled, moment))
    skip = skip_of(flow, *times, Settings())
    assert (skip and skip.state_name) == state


def test_the_live_run_leaves_the_queue_before_the_one_that_it_follows():
    from prefect.client.schemas.objects import FlowRun

    ids = {flow: uuid4() for flow in ("congestion", "day-ahead")}
    timeline = {"type": "SCHEDULE", "display_value": SLUG}
    queue = [
        FlowRun(
            name=name,
            flow_id=ids[flow],
            deployment_id=ids[flow],
            expected_start_time=utc(f"2026-03-10 {time}").to_pydatetime(),
            created_by=maker,
        )
        for name, flow, time, maker in [
            ("earlier", "congestion", "12:00", timeline),
            ("daily", "day-ahead", "12:00", timeline),
            ("by hand", "congestion", "12:05", None),
            ("live", "congestion", "12:15", timeline),
        ]
    ]
    flows = {key: flow for flow, key in ids.items()}
    assert [run.name for run in live_first(queue, flows)] == ["live", "by hand", "daily"]
    assert [run.name for run in live_first(queue[:2], flows)] == ["earlier", "daily"]


def test_easter_and_may_day_move_the_third_working_day():
    settings = Settings()
    times = settlements(settings, Period(utc("2026-03-01"), utc("2026-06-01")))
    assert [local_text(time, settings.zone) for time in times] == [
        "2026-03-04 09:00 CET",
        "2026-04-07 09:00 CEST",
        "2026-05-06 09:00 CEST",
    ]
    assert last_due(FLOWS["settlement"], times[1], settings) == Asked(month="2026-03")


def test_a_run_by_hand_with_no_period_is_the_latest_that_was_due():
    moment = utc("2026-03-10 10:50").to_pydatetime()
    assert last_due(FLOWS["filter"], moment, Settings()).time == utc("2026-03-10 11:00")
    assert last_due(FLOWS["filter"], moment - MINUTE, Settings()).time == utc("2026-03-10 10:45")
    assert last_due(FLOWS["capacity"], moment, Settings()).day == date(2026, 3, 11)
    assert last_due(FLOWS["matching"], moment, Settings()).day == date(2026, 3, 9)


def test_prefect_yaml_is_up_to_date():
    from gridclock.service.deployments import as_yaml

    text = (ROOT / "prefect.yaml").read_text()
    assert text == as_yaml(Settings(), 2026)
