import json
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import gridclock
from tests import support

TIME = "2026-03-10T14:15"
FORMATS = ("table", "csv", "json")


def cri(cap_mw):
    row = {"time": TIME, "cri_zone": "Hills", "direction": "up", "level": "medium"}
    return {"cri": pd.DataFrame([row | {"cap_mw": cap_mw}])}


def test_help_imports_nothing_heavy():
    script = (
        "import sys, gridclock.cli; gridclock.cli.build_app();"
        "print(sorted({'pandas', 'pydantic', 'duckdb', 'numpy', 'prefect'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_a_repeated_frame_is_nothing_new_and_a_changed_one_is(tmp_path):
    workspace = gridclock.Workspace.create(tmp_path)
    assert workspace.load(cri(35))
    assert workspace.load(cri(35)) is None
    assert workspace.load(cri(20), known_at=pd.Timestamp("2026-03-10 11:00"))
    assert workspace.read("cri", day=date(2026, 3, 10))["cap_mw"].tolist() == [20]
    assert workspace.read("cri", as_of="2026-03-10T10:00")["cap_mw"].tolist() == [35]
    assert workspace.read("cri", month="2026-04").empty


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda w: w.load(cri("much")), "cap_mw"),
        (lambda w: w.load(cri(1)["cri"]), "which table"),
        (lambda w: w.load({"cri": [1]}), "DataFrame"),
        (lambda w: w.run("filter"), "No period"),
        (lambda w: w.read("cri", day="2026-03-10", month="2026-03"), "one of them"),
        (lambda w: w.report(), "No period"),
        (lambda w: gridclock.Workspace(w.path / "inbox"), "no workspace"),
        (lambda w: gridclock.compute("filter", cri(1)), "no rows of bids"),
    ],
)
def test_bad_input_is_an_input_error(tmp_path, call, advice):
    with pytest.raises(gridclock.InputError, match=advice):
        call(gridclock.Workspace.create(tmp_path))


def test_compute_takes_a_folder_and_settings_and_warns(finished_tutorial):
    folder = finished_tutorial / "input"
    results = gridclock.compute("filter", folder, settings={"filtering.enabled": False})
    assert set(results["bid_availability"]["status"]) == {"available"}
    with pytest.warns(gridclock.GridclockWarning, match="no borders"):
        gridclock.compute("replay", [folder / f"{n}.csv" for n in ("areas", "demand", "bids")])


def test_the_report_is_written_where_asked(small):
    assert "North" in small.report(day="2026-03-10", output="day.html").read_text(encoding="utf-8")


def test_sql_keeps_money_exact_and_reads_times_as_local(small):
    found = small.sql("select * from tso_settlement where time = '2026-03-10 14:15' order by area")
    assert found["energy_eur"].tolist() == [Decimal("-600.00"), Decimal("300.00")]
    pd.testing.assert_frame_equal(found, small.read("tso_settlement"))


def test_sql_sees_a_load_while_an_analyst_holds_the_warehouse_open(small):
    with duckdb.connect(small.path / "warehouse.duckdb", read_only=True) as analyst:
        assert small.sql("select max(cap_mw) as cap from cri")["cap"].item() == 35
        small.load(cri(77))
        assert small.sql("select max(cap_mw) as cap from cri")["cap"].item() == 77
        assert analyst.execute("select max(cap_mw) from cri").fetchone() == (35,)


def test_sql_answers_while_another_program_has_the_warehouse_open_for_writing(tmp_path):
    workspace = gridclock.Workspace.create(tmp_path)
    workspace.load(cri(35))
    workspace.sql("select 1")
    script = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    command = [sys.executable, "-c", script, tmp_path / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        assert workspace.sql("select cap_mw from cri")["cap_mw"].item() == 35
        other.communicate(b"\n")


@pytest.mark.usefixtures("tutorial")
@pytest.mark.parametrize(
    ("query", "advice"),
    [
        ("delete from bids", "can only be read"),
        ("copy bids to 'out.csv'", "can only be read"),
        ("explain analyze delete from bids", "read-only"),
        ("select 1; select 2", "2 statements"),
        ("", "0 statements"),
        ("select * from 'input/bids.csv'", "disabled"),
        ("select * from bid", 'Did you mean "bids"'),
        ("selec 1", "syntax error"),
    ],
)
def test_sql_only_reads_the_warehouse(query, advice):
    outcome = support.gridclock("sql", query)
    assert (outcome.code, outcome.out) == (2, "")
    assert advice in outcome.err
    assert not Path("out.csv").exists()


@pytest.mark.usefixtures("tutorial")
def test_sql_prints_tables_csv_and_json():
    query = (
        "select time, amount_eur, '=1' as text, null as nothing, [1, 2] as list, "
        "interval 1 hour as span from provider_settlement where provider = 'Birch'"
    )
    table, csv, text = (support.gridclock("sql", query, "--format", f).out for f in FORMATS)
    assert "2026-03-10 14:15 CET" in table
    assert csv.splitlines()[1].startswith("2026-03-10T13:15:00Z,540.00,'=1,,")
    plain = {"time": "2026-03-10T13:15:00Z", "amount_eur": "540.00", "text": "=1", "nothing": None}
    assert json.loads(text) == [plain | {"list": [1, 2], "span": "0 days 01:00:00"}]
    assert "first 200 of 450 rows" in support.gridclock("sql", "from demand").out
    assert "price_eur_mwh" in support.gridclock("sql", "describe bids").out
    assert "afrr_cycles" in support.gridclock("sql", "show tables").out
