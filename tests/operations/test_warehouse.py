"""The warehouse, kept up day by day, against reading each whole table from the store."""

import shutil
import subprocess
import sys
from decimal import Decimal
from random import Random

import duckdb
import pandas as pd
import pytest

from gridclock.core.calendar import DAY, HOUR, Period, now
from gridclock.core.errors import InputError
from gridclock.operations.intake.supply import supply
from gridclock.operations.warehouse import changes, folders, refresh
from gridclock.operations.warehouse.query import query as read_only_query
from gridclock.store.atomic import write_atomically
from gridclock.store.provenance import new_run
from gridclock.store.records import read_manifest
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, in_key_order
from tests.operations.support import NOON, supply_cap
from tests.support import rows


def query(workspace, sql):
    with duckdb.connect(refresh(workspace), read_only=True) as connection:
        return connection.sql(sql).fetchall()


def made_up_rows(table, times, value):
    if table == "loads":
        return pd.DataFrame({"time": times, "bus": "A", "mw": value})
    if table == "borders":
        return pd.DataFrame({"time": times, "from_area": "A", "to_area": "B", "limit_mw": value})
    if table == "outages":
        return pd.DataFrame({"start": times, "branch": f"L{value % 2}", "end": NOON + 999 * HOUR})
    return pd.DataFrame({"bus": [f"B{value}"], "zone": "Z"})


def test_it_equals_the_store_after_any_series_of_loads_and_runs(workspace):
    random, names = Random(1), ("loads", "borders", "outages", "buses")
    for value in range(60):
        table = random.choice(names)
        times = sorted({NOON + random.randrange(16) * 6 * HOUR for _ in range(3)})
        if table == "borders" and value > 50:
            supply(workspace, {table: made_up_rows(table, [pd.NaT], value)}, "undated")
        elif table == "buses" or random.random() < 0.3:
            supply(workspace, {table: made_up_rows(table, times, value)}, random.choice("ab"))
        else:
            period = Period(times[0] - HOUR, times[-1] + HOUR)
            place = {"start": period.start, "end": period.end, "effective_at": now()}
            run = new_run("test", workspace.settings, now()).model_copy(update=place)
            frame = made_up_rows(table, times, value).head(random.randrange(3))
            workspace.publish(run, workspace.write(table, frame, "test", period))
        if value % 6 == 5:
            with duckdb.connect(refresh(workspace), read_only=True) as connection:
                for name in names:
                    spec, found = TABLES[name], connection.table(name).df()
                    expected = workspace.snapshot().read(name)
                    assert in_key_order(spec, conform(spec, found)).to_csv() == expected.to_csv()


def test_money_stays_exact_and_a_zone_s_name_stays_a_name(workspace):
    money = "time,provider,up_mwh,down_mwh,amount_eur\n2026-03-10T01:00Z,P,1,0,123456789012345.67"
    domain = pd.DataFrame({"time": [NOON], "cnec": "c", "ram_mw": 1, 'ptdf_"; drop table x': 0.5})
    supply(workspace, {"provider_settlement": rows("provider_settlement", money)}, "a")
    supply(workspace, {"fb_domain": domain.assign(presolved=True)}, "b")
    amounts = query(workspace, "select amount_eur from provider_settlement")
    assert amounts == [(Decimal("123456789012345.67"),)]
    assert query(workspace, 'select "ptdf_""; drop table x" from fb_domain') == [(0.5,)]


def test_an_analyst_who_writes_to_it_blocks_nothing_and_changes_nothing(workspace):
    supply_cap(workspace, 20)
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1]); c.execute('drop table cri');"
        "print(flush=True); sys.stdin.read()"
    )
    command = [sys.executable, "-c", script, refresh(workspace)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as analyst:
        analyst.stdout.readline()
        supply_cap(workspace, 10)
        assert query(workspace, "select cap_mw from cri") == [(10,)]
    assert query(workspace, "select cap_mw from cri") == [(10,)]


def test_it_is_made_again_when_damaged_or_ahead_of_a_restored_store(workspace):
    supply_cap(workspace, 20)
    known = set(workspace.root.glob("manifests/*/*"))
    supply_cap(workspace, 10)
    assert query(workspace, "select cap_mw from cri") == [(10,)]
    (later,) = set(workspace.root.glob("manifests/*/*")) - known
    later.unlink()
    assert query(workspace, "select cap_mw from cri") == [(20,)]
    for damaged in ("warehouse.duckdb", "warehouse.data/state.json"):
        (workspace.root / damaged).write_text("damaged")
        assert query(workspace, "select cap_mw from cri") == [(20,)]
    shutil.rmtree(workspace.root / "warehouse.data" / "cri")
    assert query(workspace, "select cap_mw from cri") == [(20,)]


def test_it_follows_a_workspace_to_a_folder_of_any_name(workspace):
    supply_cap(workspace, 20)
    refresh(workspace)
    moved = Workspace.open(workspace.root.rename(workspace.root.with_name("it's [a]=1 *")))
    assert query(moved, "select cap_mw from cri") == [(20,)]
    assert read_only_query(moved, "select cap_mw from cri")["cap_mw"].tolist() == [20]


def test_explain_cannot_be_used_to_write_to_its_files(workspace):
    supply_cap(workspace, 20)
    assert len(read_only_query(workspace, "/* é */ explain analyze from cri"))
    copy = f"explain (analyze) copy cri to '{workspace.root}/warehouse.data/cri.csv'"
    with pytest.raises(InputError, match="can only be read"):
        read_only_query(workspace, copy)


def supply_loads(workspace, days, mw):
    times = [NOON + day * DAY for day in days]
    supply(workspace, {"loads": made_up_rows("loads", times, mw)}, "loads.csv")


def test_a_refresh_reads_only_the_new_version_and_writes_only_its_day(workspace, monkeypatch):
    for day in range(40):
        supply_loads(workspace, [day], 1)
    refresh(workspace)
    supply_loads(workspace, [5], 2)
    read, written = [], []
    monkeypatch.setattr(changes, "read_manifest", lambda *at: read.append(at) or read_manifest(*at))
    monkeypatch.setattr(
        folders, "write_atomically", lambda p, c: written.append(p.name) or write_atomically(p, c)
    )
    assert query(workspace, "select count(*), sum(mw) from loads") == [(40, 41)]
    assert len(read) == 1
    assert written == ["2026-03-15_2026-03-15.000.parquet", "2026-03-15.000.parquet"]


def test_an_open_connection_keeps_its_state_and_then_fails_rather_than_lose_rows(
    workspace, monkeypatch
):
    supply_loads(workspace, [-40, 0, 40, 80], 1)
    with duckdb.connect() as analyst:
        analyst.execute(f"attach '{refresh(workspace)}' as earlier (read_only)")
        supply_loads(workspace, [40], 2)
        assert query(workspace, "select sum(mw) from loads") == [(5,)]
        assert analyst.sql("select sum(mw) from earlier.loads").fetchall() == [(4,)]
        monkeypatch.setattr(folders, "KEPT_FOR", -DAY)
        supply_cap(workspace, 20)
        assert query(workspace, "select sum(mw) from loads") == [(5,)]
        with pytest.raises(duckdb.IOException, match="No files found"):
            analyst.sql("select sum(mw) from earlier.loads").fetchall()


def test_a_query_in_the_sql_of_duckdb_1_gives_what_it_gave(workspace):
    found = read_only_query(workspace, "select list_transform([1], x -> x + 1)[1], 1 // 0 is null")
    assert found.iloc[0].tolist() == [2, True]


def test_the_file_has_the_storage_format_that_duckdb_1_reads(workspace):
    assert int.from_bytes(refresh(workspace).read_bytes()[12:20], "little") == 64
