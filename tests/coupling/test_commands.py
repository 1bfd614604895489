"""Through the gates: `compute`, `study` and the flows."""

import re
from datetime import date

import pandas as pd
import pytest

from gridclock.analysis.study import run_study
from gridclock.analysis.study.inputs import ntc_from_ties
from gridclock.engine.runner import run_stage
from gridclock.formats.csv_writer import to_csv
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS
from tests.coupling.systems import NOON, meshed, two_zones
from tests.support import gridclock

DAY = date(2026, 3, 10)


def folder_of(tables, path):
    path.mkdir()
    for name, frame in tables.items():
        (path / f"{name}.csv").write_bytes(to_csv(frame))
    return path


def loaded(tables, tmp_path):
    workspace = Workspace.create(tmp_path / "workspace")
    outcome = gridclock("load", folder_of(tables, tmp_path / "in"), "-w", workspace.root)
    assert outcome.code == 0, outcome.err
    return workspace


def run_stages(workspace, flow, *stages):
    slots = FLOWS[flow].slots(DAY, workspace.settings)
    slots = [
        s for s in slots if s.period.start < NOON + pd.Timedelta(hours=1) and s.period.end > NOON
    ]
    for name in stages:
        run_stage(workspace, stage_named(name), slots)


def limits_from_a(workspace):
    borders = workspace.snapshot().read("border_margins")
    return borders.loc[borders["from_area"] == "A", "margin_mw"].tolist()


def test_the_day_from_the_domain_to_the_border_limits(tmp_path):
    """A quarter-hour with less load in B needs no move, and must not inherit the one before."""
    tables = two_zones(
        loads="time,bus,mw\n @,b,300\n 2026-03-10T09:15Z,b,80\n 2026-03-10T09:30Z,b,300",
        cnec_adjustments="branch,fav_mw\n ab,-60",
    )
    workspace = loaded(tables, tmp_path)
    run_stages(workspace, "capacity", "domain")
    run_stages(workspace, "day-ahead", "couple", "border_limits")
    assert limits_from_a(workspace) == [0, 70, 0]
    run_stages(workspace, "congestion", "redispatch", "border_limits")
    snapshot = workspace.snapshot()
    assert snapshot.read("schedules").query("unit == 'cheap'")["mw"].tolist() == [100, 80, 100, 100]
    assert snapshot.read("redispatch_results")["up_mwh"].tolist() == [12.5, 0, 12.5, 12.5]
    assert limits_from_a(workspace) == [50, 70, 50, 50]


def test_moves_reach_the_border_limits_although_supplied_schedules_hide_them(tmp_path):
    tables = two_zones(
        schedules="time,unit,mw\n @,cheap,350\n @,dear,0",
        fb_domain="time,cnec,ptdf_A,ptdf_B,ram_mw\n @,out,1,0,130",
    )
    workspace = loaded(tables, tmp_path)
    run_stages(workspace, "congestion", "redispatch", "border_limits")
    assert workspace.snapshot().read("schedules")["mw"].tolist() == [350, 0]
    assert limits_from_a(workspace) == [30] * 4


def test_compute_gives_the_same_bytes_twice(tmp_path):
    source = folder_of(meshed(1, shifter=True, link=True), tmp_path / "in")
    for name in ("one", "two"):
        assert gridclock("compute", "couple", source, tmp_path / name).code == 0
    for path in (tmp_path / "one").glob("*.csv"):
        assert path.read_bytes() == (tmp_path / "two" / path.name).read_bytes()


def test_storage_of_no_stated_size_stays_idle(tmp_path):
    units = "unit,bus,kind,max_mw,cost_eur_mwh\n lake,b,storage,5,0\n plant,b,thermal,9000,10"
    source = folder_of(two_zones(units=units), tmp_path / "in")
    outcome = gridclock("compute", "couple", source, tmp_path / "out")
    assert "no `storage_mwh` store nothing: 1" in outcome.err
    schedules = pd.read_csv(tmp_path / "out/schedules.csv")
    assert set(schedules.loc[schedules["unit"] == "lake", "mw"]) == {0}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"units": "unit,bus,kind,max_mw,cost_eur_mwh,min_mw\n g,a,thermal,5,0,6"},
            "units.csv, line 2, column min_mw",
        ),
        ({"ntc": "from_zone,to_zone,limit_mw\n A,X,5"}, "ntc.csv, line 2, column to_zone"),
        ({"inflows": "time,unit,mw\n @,dear,5"}, "inflows.csv, line 2, column unit"),
    ],
)
def test_unusable_input_is_placed_in_its_file(tmp_path, changes, message):
    source = folder_of(two_zones(**changes), tmp_path / "in")
    outcome = gridclock("compute", "couple", source, tmp_path / "out")
    assert outcome.code == 2
    assert message in outcome.err


def test_a_study_compares_the_designs(tmp_path):
    tables = two_zones(ntc="from_zone,to_zone,limit_mw\n A,B,400")
    options = ["--min-ram", 0.7, "--set", "coupling.frm=0.5", "--set", "label=<b>made up"]
    outcome = gridclock("study", folder_of(tables, tmp_path / "in"), tmp_path / "out", *options)
    assert outcome.code == 0, outcome.err
    table = pd.read_csv(tmp_path / "out" / "study.csv").set_index("design")
    assert table["exchange_mwh"].to_dict() == {"NTC": 300, "Flow-based 70%": 70, "Nodal": 100}
    assert table["market_cost_eur"].tolist() == [3500, 12_700, 11_500]
    assert table["redispatch_cost_eur"].tolist() == [200 * (40 + 2 * 30), 0, 0]
    assert table["price_convergence_pct"].tolist() == [100, 0, 0]
    moved = pd.read_csv(tmp_path / "out" / "study_redispatch.csv").groupby("design").sum()
    total = (moved["up_mwh"] + moved["down_mwh"]).reindex(table.index, fill_value=0)
    assert total.tolist() == pytest.approx(table["redispatch_mwh"].tolist(), abs=0.05)
    page = (tmp_path / "out" / "study.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;made up" in page
    assert not re.search(r"<(script|link)[^>]+(src|href)=\"http", page)


def test_a_study_of_a_workspace_counts_cut_load_once(tmp_path):
    workspace = loaded(two_zones(availability="time,unit,mw\n @,dear,150"), tmp_path)
    outcome = gridclock("study", workspace.root, tmp_path / "out", "--day", DAY, "--min-ram", 0.2)
    table = pd.read_csv(tmp_path / "out" / "study.csv")
    assert table["unserved_mwh"].tolist() == [120, 60, 50]
    assert table["redispatch_mwh"].tolist() == [0, 0, 0]
    assert "There is no ntc" in outcome.err


def test_a_study_leaves_a_border_open_whose_tie_has_no_limit():
    tables = two_zones(branches="branch,from_bus,to_bus,x_pu,limit_mw\n ab,a,b,0.1,")
    assert ntc_from_ties(tables, 0.3)["limit_mw"].tolist() == [1000, 1000]


def test_prices_that_the_market_joins_part_again_in_redispatch():
    """By hand: 200 MWh move, and one more costs 10 - 30 in A and 50 + 30 in B."""
    units = """unit,bus,kind,max_mw,cost_eur_mwh,technology
        cheap,a,thermal,500,10,lignite
        dear,b,thermal,500,50,"""
    tables = two_zones(units=units, ntc="from_zone,to_zone,limit_mw\n A,B,999")
    study = run_study(tables, Settings(), [], 0.3)
    ntc = study.table.set_index("design").loc["NTC"]
    assert (ntc["price_convergence_pct"], ntc["redispatch_price_convergence_pct"]) == (100, 0)
    assert ntc["redispatch_price_spread_eur_mwh"] == 100
    assert study.redispatch.to_numpy().tolist() == [
        ["NTC", "A", "A", "lignite", 0, 200, 4000],
        ["NTC", "B", "B", "thermal", 200, 0, 16_000],
    ]
    assert study.prices.to_numpy().tolist() == [
        ["NTC", "A", 10, -20],
        ["NTC", "B", 10, 80],
        ["Nodal", "A", 10, 10],
        ["Nodal", "B", 50, 50],
    ]
