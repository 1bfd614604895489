"""Flows on a real Prefect server, with real workers. All but a few are marked slow."""

import os
import signal
import subprocess
import sys
from dataclasses import replace
from datetime import date, datetime

import duckdb
import httpx
import pandas as pd
import psutil
import pytest

from gridclock.core.calendar import DAY, HOUR, MINUTE, Period, day_period, now
from gridclock.core.errors import WriteError
from gridclock.operations.intake.supply import supply
from gridclock.operations.periods import last_due
from gridclock.operations.warehouse import refresh
from gridclock.service.server import own_server, served_by
from gridclock.service.session import connected
from gridclock.stages import stage_named
from gridclock.store.atomic import locked
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import conform
from gridclock.timeline import FLOWS
from tests.operations.served import Served, serve
from tests.operations.support import (
    NOON,
    available,
    eventually,
    is_alive,
    outbox,
    supply_bids,
    supply_cap,
)
from tests.support import ROOT, gridclock

BEFORE_SERVING = """
import sys
from pathlib import Path
from gridclock.service.session import prefect_session
from gridclock.store.workspace import Workspace

with prefect_session(Workspace.open(Path(sys.argv[1]))) as session:
    session.run("cri-day-ahead", day="2026-01-05")
"""


def holding_up_filter(workspace):
    """The filter stops just before it publishes."""
    return locked(workspace.root / "pending" / "filter" / ".lock")


def alerts(webhook, event, run):
    return [a for a in webhook.received if a["event"] == event and run["name"] in a["text"]]


def summary_of(served, run):
    lines = {}
    for row in served.tables_of(run)["filter-summary"]:
        about = row["about"] or next(reversed(lines))
        lines[about] = f"{lines.get(about, '')} {row['what']}".strip()
    return lines


def sunday_of_clock_change(month):
    last = date(now().year + 1, month, 31)
    return last - DAY * (last.isoweekday() % 7)


def scheduled_times(served, flow, start, end):
    deployment = served.deployment(flow)["id"]
    window = {"start_time": start.isoformat(), "end_time": end.isoformat()}
    served.api(
        "POST", f"/deployments/{deployment}/schedule", window | {"min_runs": 150, "max_runs": 150}
    )
    between = {"after_": start.isoformat(), "before_": end.isoformat()}
    runs = served.runs(deployment_id={"any_": [deployment]}, expected_start_time=between)
    return sorted(datetime.fromisoformat(run["expected_start_time"]) for run in runs)


@pytest.mark.parametrize(
    ("day", "quarter_hours"),
    [
        (sunday_of_clock_change(3), 92),
        (sunday_of_clock_change(10) - 7 * DAY, 96),
        (sunday_of_clock_change(10), 100),
    ],
    ids=["short", "plain", "long"],
)
@pytest.mark.slow
def test_the_server_schedules_each_run_of_a_day_once(served, day, quarter_hours):
    settings = served.workspace.settings
    period = day_period(day, settings.zone)
    counts = {}
    for name in ("filter", "congestion", "replay", "cri-day-ahead", "cri-intraday", "matching"):
        flow = FLOWS[name]
        times = scheduled_times(served, name, period.start - 3 * HOUR, period.end + 9 * HOUR)
        slots = [s for time in times for s in last_due(flow, time, settings).slots(flow, settings)]
        assert [slot.moment for slot in slots] == times
        counts[name] = sum(period.covers(slot.period) for slot in slots)
    assert list(counts.values()) == [quarter_hours, quarter_hours, quarter_hours // 4, 1, 3, 1]


@pytest.mark.slow
def test_runs_from_a_temporary_server_show_later_with_their_tasks(workspace):
    command = [sys.executable, "-c", BEFORE_SERVING, workspace.root]
    earlier = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (earlier.returncode, earlier.stdout, earlier.stderr) == (0, "", "")
    with own_server(workspace, temporary=True) as server, connected(workspace, server):
        later = Served(workspace, None, server.url)
        (run,) = later.runs(name={"any_": ["cri-day-ahead 2026-01-05"]})
        tasks = {task["name"]: task["state_type"] for task in later.of_run("task_runs", run)}
    assert tasks == dict.fromkeys(("inbox", "cri", "notices"), "COMPLETED")
    assert run["state_name"] == "NothingToDo"


def test_a_late_run_takes_its_period_from_its_schedule_and_shows_its_work(served, noon):
    run = served.until(served.start("filter", scheduled=noon - 10 * MINUTE))
    assert (run["state_type"], run["name"]) == ("COMPLETED", f"filter {noon:%Y-%m-%d} 12:00 CET")
    assert datetime.fromisoformat(run["parameters"]["time"]) == noon
    assert available(served.workspace, noon) == ["a", "b"]
    shown = served.tables_of(run)
    assert [row["bid"] for row in shown["filter-result"]] == ["a", "b", "c"]
    assert {row["outcome"] for row in shown["filter-checks"]} == {"passed"}
    summary = summary_of(served, run)
    assert summary["bid_availability"] == "2 available, 1 unavailable"
    assert (run["state_name"], run["state"]["message"]) == ("Completed", "Published filter.")
    (link,) = (a["data"] for a in served.of_run("artifacts", run) if a["key"] == "status")
    assert link == f"[Status page]({served.pages})"
    assert httpx.get(served.pages).status_code == 401


def test_a_rejected_file_and_a_changed_setting_are_seen_in_the_run(served, noon, webhook):
    (served.workspace.inbox / "loads.csv").write_text("time,bus,mw\nnever,A,1")
    options = ("--time", noon.isoformat(), "--set", "filtering.enabled=false")
    assert gridclock("run", "filter", *options, "-w", served.workspace.root).code == 0
    (run,) = served.runs(name={"like_": f"filter {noon:%Y-%m-%d}"})
    assert run["state_name"] == "FileRejected"
    assert run["state"]["message"].startswith("Rejected loads.csv. Published filter.")
    summary = summary_of(served, run)
    assert summary["Changed setting"] == "filtering.enabled=false"
    assert "line 2" in summary["Rejected file"]
    assert [a for a in webhook.received if a["event"] == "rejected_file"]
    _, run = run_here(served, "filter", noon + 15 * MINUTE)
    summary = summary_of(served, run)
    assert "filtering.enabled was false" in summary["Changed setting"]


@pytest.mark.slow
def test_a_what_if_shows_its_differences_and_publishes_nothing(served, noon):
    workspace, day = served.workspace, f"{noon:%Y-%m-%d}"
    run_here(served, "filter", noon)
    before = len(workspace.snapshot().versions()), outbox(workspace)
    run = served.until(served.start("what-if", day=day, changes=["filtering.enabled=false"]))
    assert (run["state_name"], run["name"]) == ("Completed", f"what-if {day}")
    assert any(row["difference"] for row in served.tables_of(run)["what-if-differences"])
    assert (len(workspace.snapshot().versions()), outbox(workspace)) == before


@pytest.mark.slow
def test_t10_runs_while_replay_and_settlement_are_stuck(served, noon):
    with locked(served.workspace.root / "warehouse.data" / ".lock"):
        slow = [
            served.start("replay", time=noon.isoformat()),
            served.start("settlement", month="2025-01"),
        ]
        for run in slow:
            served.until(run, ["RUNNING"])
        urgent = served.until(served.start("filter", time=noon.isoformat()))
        states = [served.api("GET", f"/flow_runs/{run['id']}")["state_type"] for run in slow]
    assert (urgent["state_type"], states) == ("COMPLETED", ["RUNNING", "RUNNING"])
    assert [served.until(run)["state_type"] for run in slow] == ["COMPLETED", "COMPLETED"]
    shown = {a["key"]: a["data"] for a in served.of_run("artifacts", slow[1])}
    address = shown["report-2025-01"].removesuffix(")").partition("](")[2]
    assert "January 2025" in httpx.get(address, auth=("operator", "made-up"), timeout=60).text


@pytest.mark.slow
def test_overlapping_runs_all_finish_beside_an_analyst(served, noon):
    workspace, time = served.workspace, noon.isoformat()
    with duckdb.connect(refresh(workspace), read_only=True) as analyst:
        before = analyst.execute("select count(*) from versions").fetchone()
        runs = [served.start(flow, time=time) for flow in ("filter", "filter", "congestion")]
        command = [sys.executable, "-m", "gridclock", "run", "filter", "--time", time]
        subprocess.run([*command, "-w", workspace.root], check=True, capture_output=True)
        assert [served.until(run)["state_type"] for run in runs] == ["COMPLETED"] * 3
        assert analyst.execute("select count(*) from versions").fetchone() == before
    with duckdb.connect(refresh(workspace), read_only=True) as analyst:
        query = "select count(*) from versions where stage = 'filter' and start = ?"
        assert analyst.execute(query, [noon]).fetchone() == (3,)
    assert available(workspace, noon) == ["a", "b"]


@pytest.mark.slow
def test_a_killed_run_is_reported_and_frees_its_place(served, noon, webhook):
    with holding_up_filter(served.workspace):
        run = served.until(served.start("filter", time=noon.isoformat()), ["RUNNING"])
        eventually(lambda: served.runs(name={"like_": f"filter {noon:%Y-%m-%d}"}))
        eventually(lambda: "filter" in {task["name"] for task in served.of_run("task_runs", run)})
        os.kill(int(run["infrastructure_pid"]), signal.SIGKILL)
        run = served.until(run)
    assert (run["state_type"], available(served.workspace, noon)) == ("CRASHED", [])
    assert eventually(lambda: alerts(webhook, "crashed", run))
    eventually(lambda: "CRASHED" in {t["state_type"] for t in served.of_run("task_runs", run)})
    assert "RUNNING" not in {task["state_type"] for task in served.of_run("task_runs", run)}


@pytest.mark.slow
def test_a_run_past_its_time_limit_is_stopped_and_not_retried(served, noon):
    limit = "operations.quarter_hour_time_limit_min=0.05"
    with holding_up_filter(served.workspace):
        run = served.until(served.start("filter", time=noon.isoformat(), changes=[limit]))
    assert (run["state_name"], available(served.workspace, noon)) == ("TimedOut", [])
    assert {task["run_count"] for task in served.of_run("task_runs", run)} <= {1}


def run_here(served, flow, time):
    """`gridclock run` in this process, where a test can break things. It finds the server."""
    outcome = gridclock("run", flow, "--time", time.isoformat(), "-w", served.workspace.root)
    (run,) = served.runs(name={"any_": [outcome.out.splitlines()[0]]})
    return outcome, run


@pytest.mark.slow
def test_the_command_names_the_time_limit_that_stopped_it(served, noon):
    limit = "operations.quarter_hour_time_limit_min"
    command = [sys.executable, "-m", "gridclock", "run", "filter", "--time", noon.isoformat()]
    command += ["--set", f"{limit}=0.05", "-w", served.workspace.root]
    with holding_up_filter(served.workspace):
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.splitlines()[1:]) == (
        1,
        [f"Run it again, or raise {limit}."],
    )


@pytest.mark.slow
def test_a_passing_fault_is_retried(served, noon, monkeypatch):
    faults, write = [WriteError("data", "No space left on device")], Workspace.write

    def fail_once(*arguments):
        if faults:
            raise faults.pop()
        return write(*arguments)

    monkeypatch.setattr(Workspace, "write", fail_once)
    outcome, run = run_here(served, "filter", noon)
    assert (outcome.code, run["state_type"], faults) == (0, "COMPLETED", [])
    assert available(served.workspace, noon) == ["a", "b"]


@pytest.mark.slow
def test_a_failed_inbox_does_not_stop_t10(served, noon, monkeypatch):
    monkeypatch.setattr("gridclock.operations.intake.inbox.take_inbox", lambda *_: 1 / 0)
    outcome, run = run_here(served, "filter", noon)
    assert (outcome.code, run["state_type"]) == (0, "COMPLETED")
    assert available(served.workspace, noon) == ["a", "b"]


def test_a_failed_expectation_fails_the_run_at_once_and_publishes_nothing(
    served, noon, webhook, monkeypatch
):
    stage, calls = stage_named("filter"), []

    def lose_a_bid(context):
        calls.append(context)
        results = stage.calculate(context)
        return {**results, "bid_availability": results["bid_availability"].iloc[1:]}

    monkeypatch.setattr("gridclock.stages.filter.STAGE", replace(stage, calculate=lose_a_bid))
    outcome, run = run_here(served, "filter", noon)
    assert (outcome.code, run["state_type"], len(calls)) == (1, "FAILED", 1)
    assert outcome.err.startswith("The result bid_availability failed a check")
    assert available(served.workspace, noon) == []
    assert served.tables_of(run)["filter-checks"][0]["outcome"] == "failed"
    assert len(alerts(webhook, "failed", run)) == 1


def test_a_failed_dbt_test_fails_the_run_and_publishes_nothing(served, noon, monkeypatch):
    workspace, stage = served.workspace, stage_named("match")
    times = pd.date_range(noon, periods=900, freq="1s")
    cycles = pd.DataFrame({"time": times, "area": "A", "price_eur_mwh": 50})
    cycles[[name for name in TABLES["afrr_cycles"].names if name.endswith("_mw")]] = 0
    supply(workspace, {"afrr_cycles": cycles[::4]}, "cycles")

    def count_each_second(context):
        tables = {**context.tables, "afrr_cycles": conform(TABLES["afrr_cycles"], cycles)}
        return stage.calculate(replace(context, tables=tables))

    monkeypatch.setattr("gridclock.stages.match.STAGE", replace(stage, calculate=count_each_second))
    outcome, run = run_here(served, "matching", noon)
    worst = served.tables_of(run)["match-checks"][0]
    assert (outcome.code, run["state_type"]) == (1, "FAILED")
    assert (worst["outcome"], worst["tool"]) == ("failed", "dbt")
    assert workspace.snapshot().read("volume_matches", Period(noon, noon + HOUR)).empty


@pytest.mark.slow
def test_catch_up_reruns_just_what_is_stale(served, noon):
    workspace, day = served.workspace, f"{noon:%Y-%m-%d}"
    assert gridclock("catch-up", "--day", day, "-w", workspace.root).code == 0
    supply_cap(workspace, 10, noon)
    since = now()
    run = served.until(served.start("catch-up", first_day=day, last_day=day))
    versions = workspace.snapshot().versions(day_period(noon.date(), workspace.settings.zone))
    again = [v.start for v in versions if v.stage == "filter" and v.written_at > since]
    assert (run["state_type"], available(workspace, noon)) == ("COMPLETED", ["a"])
    assert sorted(again) == [noon + n * 15 * MINUTE for n in range(-1, 4)]


@pytest.mark.slow
def test_prefect_yaml_deploys_what_serve_deploys_and_a_plain_worker_runs_it(served, noon, tmp_path):
    text = (ROOT / "prefect.yaml").read_text().replace("name: gridclock", "name: by-hand")
    (tmp_path / "prefect.yaml").write_text(text)
    served.api("POST", "/work_pools/", {"name": "by-hand", "type": "process"})
    environment = os.environ | {
        "GRIDCLOCK_WORKSPACE": str(served.workspace.root),
        "PREFECT_API_URL": served.url,
        "PREFECT_API_AUTH_STRING": "operator:made-up",
    }

    def prefect(words):
        command = [sys.executable, "-m", "prefect", "--no-prompt", *words.split()]
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)

    def essence(deployment):
        schedules = [entry["schedule"] for entry in deployment["schedules"]]
        return (
            deployment["entrypoint"],
            deployment["work_queue_name"],
            deployment["description"],
            sorted(deployment["tags"]),
            deployment["parameter_openapi_schema"]["properties"],
            [(schedule.get("cron"), schedule["timezone"]) for schedule in schedules],
            [entry["slug"] for entry in deployment["schedules"]],
        )

    prefect("deploy --all")
    for flow in (*FLOWS, "catch-up", "watch", "compact", "backfill", "what-if"):
        assert essence(served.deployment(flow, "by-hand")) == essence(served.deployment(flow))
    run = served.start("filter", name="by-hand", time=noon.isoformat())
    prefect("worker start --pool by-hand --work-queue t-10 --install-policy never --run-once")
    assert served.until(run)["state_type"] == "COMPLETED"
    assert available(served.workspace, noon) == ["a", "b"]


def test_the_password_is_asked_for(served, monkeypatch):
    assert httpx.get(f"{served.url}/hello").status_code == 401
    monkeypatch.delenv("PREFECT_SERVER_API_AUTH_STRING")
    outcome = gridclock("run", "capacity", "--day", "2026-01-05", "-w", served.workspace.root)
    assert (outcome.code, "asks for a password" in outcome.err) == (2, True)


@pytest.mark.slow
def test_a_second_serve_or_a_port_in_use_is_refused(served, workspace):
    assert (
        "running here already" in gridclock("serve", "--port", 0, "-w", served.workspace.root).err
    )
    outcome = gridclock("serve", "--port", httpx.URL(served.url).port, "-w", workspace.root)
    assert (outcome.code, "Choose another --port" in outcome.err) == (2, True)


@pytest.mark.slow
def test_on_an_existing_server_it_follows_the_time_zone_and_stops_cleanly(served, tmp_path):
    settings = 'time_zone = "Europe/Vilnius"\n[operations]\ndeployment = "second"\n'
    workspace = Workspace.create(tmp_path / "second", settings)
    supply_bids(workspace)
    with (
        holding_up_filter(workspace),
        serve(workspace, "--server", served.url, "--port", "0") as second,
    ):
        (schedule,) = second.deployment("cri-intraday")["schedules"]
        assert schedule["schedule"]["timezone"] == "Europe/Vilnius"
        run = second.until(second.start("filter", time=NOON.isoformat()), ["RUNNING"])
        family = psutil.Process(second.process.pid).children(recursive=True)
        second.process.send_signal(signal.SIGINT)
        assert second.process.stdout.read().endswith("Stop with Ctrl-C.\nStopped.\n")
        assert second.process.wait() == 0
    assert eventually(lambda: not any(map(is_alive, family)))
    assert served_by(workspace) is None
    again = served.api("GET", f"/flow_runs/{run['id']}")
    assert again["state_type"] == "SCHEDULED"
    assert again["expected_start_time"] == run["expected_start_time"]
