"""Workspaces that the first release made open, verify and read the same rows."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import gridclock as api
from tests.closing.support import CORRECT
from tests.support.small_month import Desk, busy_quarter_hour, idle_rest, meters

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

DUMP = """
import sys
import gridclock
from gridclock.tables import TABLES

workspace = gridclock.Workspace(sys.argv[1])
for name in TABLES:
    workspace.read(name).to_parquet(f"{sys.argv[2]}/{name}.parquet")
"""


@pytest.fixture
def first_release(release):
    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(release / "src")}
        command = [sys.executable, *map(str, arguments)]
        run = subprocess.run(command, env=environment, cwd=release, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
        return run.stdout

    return python


def assert_reads_the_same(desk, first_release):
    (theirs := desk.folder / "rows").mkdir()
    first_release("-c", DUMP, desk.workspace.root, theirs)
    filled = 0
    for path in theirs.iterdir():
        then, today = pd.read_parquet(path), api.Workspace(desk.workspace.root).read(path.stem)
        pd.testing.assert_frame_equal(today[then.columns], then, check_dtype=False, obj=path.stem)
        filled += not then.empty
    desk.must("verify")
    return filled


def test_its_demo(first_release, tmp_path):
    first_release("-m", "gridclock", "demo", "--workspace", tmp_path / "workspace")
    desk = Desk(tmp_path)
    assert assert_reads_the_same(desk, first_release) > 80
    runs = json.loads(desk.must("status", "--day", "2026-03-10", "--json").out)
    assert [run for run in runs if run["state"] not in ("done", "idle")] == []
    assert (
        "21600"
        in desk.must("sql", "--format", "csv", "select count(distinct time) from afrr_cycles").out
    )


def test_its_closed_and_corrected_month(first_release, tmp_path):
    def then(*arguments):
        first_release("-m", "gridclock", *arguments, "--workspace", tmp_path / "workspace")

    then("init")
    desk = Desk(tmp_path)
    then("load", *desk.write(busy_quarter_hour() | idle_rest()))
    then("run", "replay", "--time", "2026-02-01T10:00")
    then("month", "close", "2026-02", "--name", "Desk")
    then("load", *desk.write({"afrr_measurements_late.csv": meters("Birch,North,12")}))
    then("month", "correct", "2026-02", "--name", "Desk", "--reason", "A late meter")
    assert assert_reads_the_same(desk, first_release) > 20
    booked = desk.read("booked_lines").groupby("party")["amount_eur"].sum()
    assert (booked["Alder"], booked["Birch"]) == (600, 360)
    assert "closed" in desk.must("month", "status", "2026-02").out
    assert "Nothing in 2026-02 has changed" in desk.must(*CORRECT, "--dry-run").out
