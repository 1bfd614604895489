"""The made-up market on the timeline of a 25-hour day, and its export."""

import io
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from gridclock import timeline
from gridclock.core.calendar import day_period, month_period
from gridclock.demo.delivery import hand_in
from gridclock.demo.flex import flex_tables, meter_deliveries
from gridclock.engine.runner import run_stage
from gridclock.formats import combine, read_paths
from gridclock.operations.closing.upstream import Upstream
from gridclock.operations.intake.supply import supply
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import without_origin
from tests.support import gridclock, rows

DAY, NEXT_DAY = date(2026, 10, 25), date(2026, 10, 26)
EVENING = slice(76, 80)
FORMULA = "=1+1"


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    workspace = Workspace.create(tmp_path_factory.mktemp("flex"))
    buses = rows("buses", "bus,zone,cri_zone\n1,BE,North\n2,BE,South")
    zone = workspace.settings.zone
    tables = flex_tables(np.random.default_rng(0), DAY, zone, buses, "BE")
    tables["flex_providers"]["name"] = FORMULA
    cri = "time,cri_zone,direction,level\n2026-10-25T17:00Z,North,up,high"
    hand_in(workspace, meter_deliveries(tables.pop("meter"), DAY, zone))
    tomorrow = flex_tables(np.random.default_rng(1), NEXT_DAY, zone, buses, "BE")
    hand_in(workspace, meter_deliveries(tomorrow["meter"], NEXT_DAY, zone))
    supply(workspace, tables | {"buses": buses, "cri": rows("cri", cri)}, "test")

    def run(flow, stages, part=slice(None)):
        slots = timeline.FLOWS[flow].slots(DAY, workspace.settings)[part]
        for name in stages:
            run_stage(workspace, stage_named(name), slots, flow)

    run("day-ahead", ["reserve"])
    run("congestion", ["qualify", "flex"], EVENING)
    run("filter", ["filter"], EVENING)
    run("matching", ["baseline", "flex_verify"])
    run("settlement", ["flex_settle"])
    return workspace


def export(market, table, *options):
    outcome = gridclock("export", table, "-w", market.root, *options)
    assert outcome.code == 0, outcome.err
    return pd.read_csv(io.StringIO(outcome.out))


def test_an_award_is_verified_and_paid(market):
    deliveries = market.snapshot().read("flex_deliveries")
    assert deliveries["awarded_mw"].tolist() == [1.2, 2.6, 3.4, 1.8]
    assert (deliveries["status"] == "under_delivered").tolist() == [False, False, True, False]
    paid = export(market, "flex_settlement", "--provider", "Hazel Flex")
    earned = deliveries["delivered_mw"] * deliveries["price_eur_mw"]
    assert paid["energy_eur"].tolist() == earned.round(2).tolist()
    assert paid["capacity_eur"].tolist() == [3.5 * 1.5] * 4


def test_forwarded_bids_reach_the_filter_in_their_zone(market):
    statuses = market.snapshot().read("bid_availability")
    assert len(statuses) == len(market.snapshot().read("flex_forwarded"))
    assert "rejected" not in set(statuses["status"])
    blocked = statuses.loc[statuses["status"] == "unavailable", "bid"]
    assert set(blocked) == {"flex-homes up", "flex-cold store up", "flex-electrolyser up"}


@pytest.mark.parametrize(
    ("table", "cut", "column", "values"),
    [
        ("flex_bids", ("--provider", "Hazel Flex"), "resource", {"Hazel homes"}),
        ("meter", ("--provider", "Hazel Flex"), "point", {"Heat pumps", "Car chargers"}),
        ("bid_availability", ("--provider", "Cedar Storage"), "provider", {"Cedar Storage"}),
        ("flex_transfers", ("--provider", "Birch Energy"), "supplier", {"Birch Energy"}),
        ("flex_transfers", ("--provider", "Cedar Storage"), "supplier", set()),
        ("flex_asset_energy", ("--provider", "Birch Energy"), "asset", set()),
        ("flex_assets", ("--provider", ""), "asset", set()),
        ("flex_flows", ("--dso", "Town Networks"), "system", {"Town grid"}),
        ("flex_forecasts", ("--dso", "Town Networks"), "element", {"Town north feeder"}),
        ("flex_sensitivities", ("--dso", "Town Networks"), "line", set()),
        ("meter", ("--dso", "Vale Networks"), "point", {"Solar park", "Farm battery"}),
        (
            "flex_assets",
            ("--dso", "Vale Networks", "--provider", "Birch Energy"),
            "asset",
            {"Solar park"},
        ),
    ],
)
def test_a_party_gets_only_its_own_rows(market, table, cut, column, values):
    assert set(export(market, table, *cut)[column]) == values


def test_every_table_is_exported_and_a_stranger_gets_no_row_of_any(market):
    for name, table in TABLES.items():
        outcome = gridclock("export", name, "-w", market.root, "--provider", "Stranger")
        if outcome.code:
            assert (outcome.code, outcome.out) == (2, "")
            assert "cannot be cut" in outcome.err
        else:
            assert outcome.out.splitlines() == [",".join(table.names)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("flex_result",), "flex_results"),
        (("flex_results", "--dso", "Town Networks"), "cannot be cut"),
        (("flex_flows", "--dso", "Town"), "Choose from: Town Networks, Vale Networks"),
        (("meter", "--as-of", "noon"), "is not a time"),
        (("meter", "--output", "meter.pdf"), ".csv, .parquet, .xlsx"),
    ],
)
def test_a_bad_request_is_refused(market, arguments, message):
    outcome = gridclock("export", *arguments, "-w", market.root)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


def test_periods_and_moments(market):
    assert len(export(market, "flex_needs", "--day", DAY)) == 100
    assert len(export(market, "flex_needs", "--month", "2026-09")) == 0
    assert len(export(market, "flex_awards", "--as-of", "2026-10-25T17:30")) == 2
    assert len(export(market, "flex_awards", "--written-by", "2001-01-01T00:00")) == 0


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize("table", ["flex_settlement", "flex_providers", "flex_flows"])
def test_an_exported_file_reads_back_unchanged(market, tmp_path, table, suffix):
    path = tmp_path / f"{table}.{suffix}"
    assert gridclock("export", table, "-w", market.root, "-o", path).code == 0
    read_back = without_origin(combine(read_paths([path], market.settings))[table])
    pd.testing.assert_frame_equal(read_back, market.snapshot().read(table))


def test_closing_verifies_awards_again_when_meter_readings_are_corrected(market, tmp_path):
    workspace = Workspace.open(shutil.copytree(market.root, tmp_path / "copy"))
    before = workspace.snapshot().read("flex_deliveries")
    meter = workspace.snapshot().read("meter", day_period(DAY, workspace.settings.zone))
    baselines = workspace.snapshot().read("baselines")[["time", "point", "mw"]]
    supply(workspace, {"meter": baselines.merge(meter[["time", "point"]])}, "nobody moved")
    Upstream(workspace, month_period(DAY, workspace.settings.zone)).recalculate()
    after = workspace.snapshot().read("flex_deliveries")
    assert (before["delivered_mw"] > 0).all()
    assert after["delivered_mw"].tolist() == pytest.approx([0] * 4, abs=1e-3)
