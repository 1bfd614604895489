"""Standing data that hold from a day on."""

from datetime import date

import pytest

from gridclock.core.calendar import day_period
from gridclock.engine.runner import run_stage
from gridclock.operations.status import State, status
from gridclock.stages import stage_named
from gridclock.timeline import FLOWS, slots_of_days
from tests.support.small_month import bids, busy_quarter_hour, csv


def providers(birch_mw):
    return {"providers.csv": f"provider,area,max_up_mw\nAlder,North,20\nBirch,North,{birch_mw}\n"}


def on_days(desk, table, column, *days):
    snapshot, zone = desk.workspace.snapshot(), desk.workspace.settings.zone
    periods = (day_period(date(2026, 2, day), zone) for day in days)
    return [snapshot.read(table, period)[column].iloc[-1] for period in periods]


def limits(desk, *days):
    return on_days(desk, "providers", "max_up_mw", *days)


def test_a_change_from_the_15th_leaves_earlier_results_alone(busy):
    busy.replay()
    assert busy.load(providers(10), "--from", "2026-02-15").err == ""
    assert State.STALE not in {run.state for run in status(busy.workspace, [date(2026, 2, 1)])}
    busy.replay()
    assert busy.read("afrr_requests").query("provider == 'Birch'")["request_mw"].max() == 20


def test_a_batch_over_midnight_gives_each_day_its_own_data(desk):
    for start in ("2026-02-14 23:45", "2026-02-15 00:00"):
        desk.load(busy_quarter_hour(start))
    desk.load(providers(10), "--from", "2026-02-15")
    workspace, days = desk.workspace, [date(2026, 2, 14), date(2026, 2, 15)]
    slots = slots_of_days(FLOWS["replay"], days, workspace.settings)[22:26]
    run_stage(workspace, stage_named("replay"), slots)
    assert desk.read("afrr_merit_order").query("bid == 'B-1'")["volume_mw"].tolist() == [40, 10]
    slots = slots_of_days(FLOWS["filter"], days, workspace.settings)[95:97]
    run_stage(workspace, stage_named("filter"), slots)
    assert desk.read("bid_availability").query("bid == 'B-1'")["volume_mw"].tolist() == [40, 10]


def test_each_change_holds_until_the_next_and_an_undated_one_replaces_all(desk):
    desk.load(providers(40))
    desk.load(providers(20), "--from", "2026-02-20")
    said = desk.load(providers(10), "--from", "2026-02-10").err
    assert "only until its change from 2026-02-20" in said
    assert limits(desk, 9, 10, 19, 20) == [40, 10, 10, 20]
    assert "Nothing new" in desk.load(providers(40)).out
    assert "with that its change from 2026-02-10" in desk.load(providers(30)).err
    assert limits(desk, 9, 10, 20) == [30, 30, 30]
    desk.must("unload", desk.last_load, "--reason", "No date")
    assert limits(desk, 9, 10, 20) == [40, 10, 20]


def test_adding_the_forgotten_date_says_that_the_undated_load_stands(desk):
    desk.load(providers(40))
    desk.load(providers(10))
    undated = desk.last_load
    assert f"gridclock unload {undated}" in desk.load(providers(10), "--from", "2026-02-15").err
    desk.must("unload", undated, "--reason", "No date")
    assert limits(desk, 14, 15) == [40, 10]


@pytest.mark.parametrize(
    "change", [providers(10), {"borders.csv": "from_area,to_area,limit_mw\nNorth,South,2"}]
)
def test_an_undated_change_says_that_it_reaches_settled_days(change, busy):
    amounts = "time,provider,up_mwh,down_mwh,amount_eur\n2026-02-01 10:00,Birch,5,0,600"
    busy.load({"provider_settlement.csv": amounts})
    assert "settled" not in busy.load(change, "--from", "2026-02-02", "--dry-run").err
    assert "has no date, so it reaches 1 settled day" in busy.load(change).err


def test_limits_with_no_time_begin_on_the_first_day(busy):
    borders = {"borders.csv": "from_area,to_area,limit_mw\nSouth,North,2"}
    assert "1 earlier row of borders" in busy.load(borders, "--from", "2026-02-15").err
    assert on_days(busy, "borders", "limit_mw", 14, 15) == [20, 2]


def test_a_first_day_needs_standing_data(desk):
    paths = desk.write({"bids.csv": busy_quarter_hour()["bids.csv"]})
    outcome = desk("load", *paths, "--from", "2026-02-15")
    assert (outcome.code, "these files have none" in outcome.err) == (2, True)


def test_a_month_s_settlement_spans_the_change(desk):
    """Birch is paid its bid price, which conversion rounds only while it is listed."""
    days = ("2026-02-14 23:45", "2026-02-15 00:00")
    delivered = csv(
        "time,provider,area,direction,requested_mwh,measured_mwh",
        (f"{day},Birch,North,up,0.5,0.5" for day in days),
    )
    desk.load({"afrr_delivery.csv": delivered, **providers(40)})
    for day in days:
        desk.load({"bids.csv": bids("B-1,afrr,Birch,North,up,40,120.004", start=day)})
    desk.load({"providers.csv": "provider,area\nAlder,North"}, "--from", "2026-02-15")
    workspace = desk.workspace
    slots = slots_of_days(FLOWS["settlement"], [date(2026, 2, 1)], workspace.settings)
    run_stage(workspace, stage_named("settle"), slots)
    assert desk.read("provider_minutes")["bid_price_eur_mwh"].tolist() == pytest.approx(
        [120, 120.004], abs=1e-6
    )


def test_an_export_gives_each_owner_of_a_point_its_own_days(desk):
    header = "point,cri_zone,kind,max_mw,provider"
    readings = csv("time,point,mw", (f"2026-02-{day} 10:00,P,{day}" for day in (14, 15)))
    desk.load({"points.csv": f"{header}\nP,Z,su,20,Alder", "meter.csv": readings})
    desk.load({"points.csv": f"{header}\nP,Z,su,20,Birch"}, "--from", "2026-02-15")
    for provider, day in (("Alder", "2026-02-14"), ("Birch", "2026-02-15")):
        lines = desk.must("export", "meter", "--provider", provider).out.splitlines()
        assert [line[:10] for line in lines[1:]] == [day]
