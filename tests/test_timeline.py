from datetime import date

import pytest

from gridclock.engine.standalone import steps_of
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.tables import TABLES
from gridclock.timeline import FLOWS, ad_hoc_update, slot_covering
from tests.support import utc

SETTINGS = Settings()


@pytest.mark.parametrize(
    ("flow", "moment"),
    [
        ("capacity", "2026-03-27 17:00"),
        ("day-ahead", "2026-03-28 12:00"),
        ("cri-day-ahead", "2026-03-28 21:00"),
        ("cri-intraday", "2026-03-29 02:00"),
        ("congestion", "2026-03-28 22:15"),
        ("filter", "2026-03-28 22:50"),
        ("replay", "2026-03-29 00:00"),
        ("matching", "2026-03-30 06:00"),
        ("settlement", "2026-04-07 07:00"),
    ],
)
def test_first_run_for_the_day_on_which_summer_time_begins(flow, moment):
    assert FLOWS[flow].slots(date(2026, 3, 29), SETTINGS)[0].moment == utc(moment)


def test_intraday_updates_cover_from_the_next_hour_to_midnight():
    periods = [slot.period for slot in FLOWS["cri-intraday"].slots(date(2026, 3, 10), SETTINGS)]
    assert [period.start for period in periods] == [utc(f"2026-03-10 {h}:00") for h in (4, 11, 18)]
    assert {period.end for period in periods} == {utc("2026-03-10 23:00")}


def test_a_time_in_the_repeated_hour_finds_its_own_run():
    slot = slot_covering(FLOWS["filter"], utc("2026-10-25 01:20"), SETTINGS)
    assert (slot.period.start, slot.moment) == (utc("2026-10-25 01:15"), utc("2026-10-25 01:05"))


@pytest.mark.parametrize(
    ("asked_at", "moment"),
    [("2026-03-10 12:00", "2026-03-10 12:00"), ("2026-06-01 00:00", "2026-03-10 13:20")],
)
def test_an_ad_hoc_update_is_in_time_for_the_filter(asked_at, moment):
    assert ad_hoc_update(utc("2026-03-10 13:30"), utc(asked_at), SETTINGS).moment == utc(moment)


@pytest.mark.parametrize("name", sorted({name for flow in FLOWS.values() for name in flow.stages}))
def test_a_stage_reads_its_subject_and_names_only_registered_tables(name):
    stage = stage_named(name)
    reads = [read.table for read in stage.reads]
    assert len(reads) == len(set(reads))
    assert set(stage.subject) <= set(reads)
    assert {*reads, *stage.writes} <= set(TABLES)
    assert name in steps_of(name)
