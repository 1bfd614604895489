"""`gridclock run` with no server, and what the commands say to bad requests."""

import shutil
import subprocess
import sys

import pytest

from gridclock.core.calendar import day_period, month_period, now, parse_day
from gridclock.store.provenance import new_run
from tests.operations.support import available, contents, outbox, supply_bids
from tests.support import CASES, gridclock, rows, utc


def test_a_rerun_gives_the_same_tables_and_files_and_takes_no_space(workspace):
    supply_bids(workspace)
    command = ("run", "filter", "--time", "2026-03-10T12:07", "-w", workspace.root)
    assert gridclock(*command).out.startswith("filter 2026-03-10 12:00 CET\nfilter: 1 run;")
    first = contents(workspace), outbox(workspace), set(workspace.root.glob("data/**/*"))
    gridclock(*command)
    assert (contents(workspace), outbox(workspace), set(workspace.root.glob("data/**/*"))) == first
    assert "up to date" in gridclock(*command, "--only-outdated").out
    gridclock(*command, "--set", "filtering.enabled=false")
    assert available(workspace) == ["a", "b", "c"]


@pytest.mark.parametrize(
    "command",
    [
        pytest.param("catch-up --day 2026-03-10", marks=pytest.mark.slow),
        "backfill --from 2026-03-10 --to 2026-03-10 --workers 1",
    ],
)
def test_with_no_outbox_the_results_are_published_without_documents(workspace, command):
    supply_bids(workspace)
    assert gridclock(*command.split(), "--no-outbox", "-w", workspace.root).code == 0
    assert (available(workspace), outbox(workspace)) == (["a", "b"], {})


def test_a_range_of_days_is_one_run(workspace):
    days = ("--from", "2026-03-10", "--to", "2026-03-12")
    outcome = gridclock("run", "capacity", *days, "-w", workspace.root)
    assert outcome.out.startswith("capacity 2026-03-10 to 2026-03-12\n")
    assert len(workspace.snapshot().versions(stage="domain")) == 3


def test_a_run_with_no_server_does_not_import_prefect(workspace):
    command = [sys.executable, "-X", "importtime", "-m", "gridclock", "run", "zones"]
    command += ["--day", "2026-03-10", "-w", workspace.root]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert ("gridclock.flows.steps" in imported, "prefect" in imported) == (True, False)


@pytest.mark.parametrize(("day", "runs"), [("2026-03-29", 92), ("2026-10-25", 100)])
def test_a_day_has_a_run_for_each_of_its_quarter_hours(workspace, day, runs):
    assert "nothing to do" in gridclock("run", "filter", "--day", day, "-w", workspace.root).out
    period = day_period(parse_day(day), workspace.settings.zone)
    assert len({version.start for version in workspace.snapshot().versions(period)}) == runs


def test_a_run_begins_with_the_inbox_and_sets_a_bad_file_aside(workspace):
    (workspace.root / "gridclock.toml").write_text("[files]\ninbox_quiet_s = 0")
    shutil.copytree(CASES / "filter/elia-example-1/input", workspace.inbox, dirs_exist_ok=True)
    (workspace.inbox / "loads.csv").write_text("time,bus,mw\nnever,A,1")
    outcome = gridclock("run", "filter", "--time", "2026-03-10T10:15", "-w", workspace.root)
    assert (outcome.code, "bid_availability 5" in outcome.out) == (0, True)
    assert "Set aside loads.csv" in outcome.err
    assert "rejected holds 1 file" in gridclock("status", "-w", workspace.root).out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run filtre --day 2026-03-10", "There is no flow"),
        ("run filter", "Add --day, --time or --month"),
        ("run filter --day 2026-03-10 --month 2026-03", "Give one of them"),
        ("run filter --from 2026-03-10", "go together"),
        ("run filter --time 2026-10-25T02:30", "happens twice"),
        ("run settlement --month March", "is not a month"),
        ("run filter --day 2026-03-10 --set filtering.enable=no", "Did you mean"),
        ("status --from 2026-03-10", "go together"),
        ("status --day 2026-03-10 --from 2026-03-10 --to 2026-03-11", "in two ways"),
        ("backfill --from 2026-03-10 --to 2026-03-09", "Swap them"),
        ("backfill --from 2026-03-10 --to 2026-03-10 --workers 2 --dask x", "Give one of them"),
        ("serve --host 0.0.0.0", "Set PREFECT_SERVER_API_AUTH_STRING"),
        ("serve --server nowhere", "is not the address of a server"),
    ],
)
def test_a_bad_request_is_refused_with_its_remedy(workspace, command, message):
    outcome = gridclock(*command.split(), "-w", workspace.root)
    assert (outcome.code, message in outcome.err) == (2, True), outcome.err
    assert workspace.snapshot().versions() == []


def test_a_month_settled_again_under_a_calendar_that_is_due_earlier_takes_effect(workspace):
    period = month_period(parse_day("2026-03-01"), workspace.settings.zone)
    for moment, mw in (("2026-04-07", 1), ("2026-04-03", 2)):
        place = {"effective_at": utc(moment), "hindsight": True, **vars(period)}
        record = new_run("test", workspace.settings, now()).model_copy(update=place)
        loads = rows("loads", f"time,bus,mw\n2026-03-10T00:00Z,A,{mw}")
        parts = workspace.write("loads", loads, "test", period)
        workspace.publish(record, parts, [(("note",), b"%d" % mw)])
    assert workspace.snapshot().read("loads")["mw"].tolist() == [2]
    assert outbox(workspace) == {"note": b"2"}
