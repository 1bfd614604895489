"""The demo's day, from the grid to euros."""

from datetime import date

import pandas as pd
import pytest

from gridclock.core.calendar import day_period
from gridclock.demo import made_up_day
from gridclock.demo.given_grid import read_grid
from gridclock.demo.home import demo_workspace, label_for
from gridclock.operations.intake.supply import supply
from gridclock.settings import Settings
from gridclock.solvers.arrays import SIGNS, signs
from gridclock.timeline import FLOWS, run_days
from tests.support import PUBLIC, gridclock, needs_public_files, rows, utc

DAY = date(2026, 3, 10)


@pytest.fixture(scope="module")
def read(demo):
    return demo.snapshot().read


def test_every_stage_of_every_flow_ran_on_made_up_input(demo):
    versions = demo.snapshot().versions()
    worked = {(version.flow, version.stage) for version in versions if not version.skipped}
    assert {(flow.name, stage) for flow in FLOWS.values() for stage in flow.stages} <= worked
    sources = {part.source for version in versions if version.is_supplied for part in version.parts}
    assert all(source.startswith("made-up") for source in sources if "resolution" not in source)
    assert "made up" in demo.settings.label
    assert (demo.root / "reports" / "2026-03-10.html").is_file()


def test_ten_zones_reach_every_level_and_an_update_changes_one(read):
    first, last = read("cri", as_of=utc("2026-03-09 22:00")), read("cri")
    assert last["cri_zone"].nunique() == 10
    assert set(first["level"]) == {"low", "medium", "high"}
    both = last.merge(first, on=["time", "cri_zone", "direction"], suffixes=("", "_first"))
    changed = both[both["level"] != both["level_first"]]
    assert set(changed["issued_at"]) >= {utc("2026-03-10 10:00")}
    assert len(read("cri_updates"))


def test_flexibility_takes_the_place_of_some_redispatch_and_the_grid_holds(read):
    assert read("flex_results")["spared_redispatch_eur"].sum() > 0
    assert read("flex_deliveries")["status"].tolist().count("under_delivered") == 1
    assert read("remaining_overloads").empty


def test_bids_are_filtered_and_two_bad_ones_are_rejected(read):
    availability = read("bid_availability")
    filtered = availability[availability["status"] == "unavailable"]
    assert set(filtered["product"]) == {"afrr", "mfrr"}
    assert availability["reason"].notna().all()
    assert (availability["status"] == "rejected").sum() == 2


def test_a_suspended_provider_is_asked_for_nothing_and_a_unit_is_called_back(read):
    spell = read("afrr_suspensions").iloc[0]
    requests = read("afrr_requests").query("provider == @spell.provider")
    held = requests[requests["time"].between(spell["start"], spell["end"], inclusive="left")]
    assert len(held)
    assert (held["request_mw"] == 0).all()
    assert read("provider_settlement").query("provider == @spell.provider")["waived"].any()
    assert len(read("return_requests"))


def test_every_cycle_is_replayed_and_prices_split(read):
    prices = read("afrr_cycles").groupby("time")["price_eur_mwh"].nunique()
    assert len(prices) == 21_600
    assert {1, 2} <= set(prices)


def test_mfrr_demand_is_met_at_a_price_that_the_filter_has_moved(read):
    results = read("mfrr_results")
    assert (results["time"].nunique(), results["unsatisfied_mw"].sum()) == (96, 0)
    bids = read("mfrr_bids").merge(results, on=["time", "area"], suffixes=("", "_cleared"))
    gain = signs(bids) * (bids["price_eur_mwh_cleared"] - bids["price_eur_mwh"])
    assert set(bids.loc[(bids["outcome"] == "filtered") & (gain > 20), "direction"]) == set(SIGNS)
    assert bids.loc[bids["outcome"] == "passed_over", "reason"].str.contains("indivisible").any()


def test_one_mismatch_is_resolved_and_the_month_is_provisional(read):
    assert read("investigations")["status"].tolist() == ["resolved"]
    assert read("months")["state"].tolist() == ["provisional"]
    tso = read("tso_settlement")
    assert set((tso["energy_eur"] + tso["congestion_income_eur"]).groupby(tso["time"]).sum()) == {0}


def test_the_day_is_as_live_operation_would_have_left_it(demo):
    assert list(run_days(demo, [DAY])) == []


@pytest.mark.parametrize(("day", "quarter_hours"), [("2026-03-29", 92), ("2026-10-25", 100)])
def test_inputs_are_seeded_and_cover_a_day_with_a_clock_change(day, quarter_hours):
    def table(name):
        deliveries = made_up_day(date.fromisoformat(day), Settings())
        return pd.concat(d.tables[name] for d in deliveries if name in d.tables)

    assert table("bids")["time"].nunique() == quarter_hours
    assert table("demand")["time"].nunique() == quarter_hours * 225
    pd.testing.assert_frame_equal(table("bids"), table("bids"))


def test_the_demo_keeps_out_of_a_workspace_with_other_data(workspace):
    supply(workspace, {"buses": rows("buses", "bus,zone\nA,Z")}, "buses.csv")
    beside = demo_workspace(workspace.root, label_for(None))
    assert beside.root.name == "workspace-demo-1"
    assert demo_workspace(workspace.root, label_for(None)).root == beside.root


def test_a_grid_with_no_units_is_refused(tmp_path):
    (tmp_path / "buses.csv").write_text("bus,zone\nA,Z\n")
    outcome = gridclock("demo", "--grid", tmp_path, "--workspace", tmp_path / "demo")
    assert outcome.code == 2
    assert "no branches and no units" in outcome.err
    assert not (tmp_path / "demo").exists()


@needs_public_files
@pytest.mark.parametrize("path", ["cases/cri/nrel118/input", "grids/pglib_opf_case118_ieee.m"])
def test_a_given_grid_is_moved_to_the_day_and_gets_electrical_zones(path):
    day, settings = date(2026, 10, 25), Settings()
    deliveries = made_up_day(day, settings, read_grid(PUBLIC / path, settings))
    tables = {name: frame for d in deliveries for name, frame in d.tables.items()}
    hours = day_period(day, settings.zone).starts(pd.Timedelta(hours=1))
    assert sorted(set(tables["loads"]["time"])) == hours
    assert tables["buses"]["cri_zone"].nunique() >= 9
