"""Days side by side give what one day after another gives."""

import subprocess
import sys

import psutil
import pytest

from gridclock.core import calendar
from gridclock.core.errors import GridclockError, InputError
from gridclock.operations.backfill import backfill, fill_day
from gridclock.store.workspace import Workspace
from gridclock.timeline import run_days
from tests.operations.support import (
    DAY,
    contents,
    copy_of,
    eventually,
    is_alive,
    outbox,
    supply_bids,
    supply_midnight,
)
from tests.support import gridclock

DAYS = [DAY, DAY + calendar.DAY]
COMMAND = ("backfill", "--from", str(DAYS[0]), "--to", str(DAYS[-1]))

CLUSTER = """
import sys
from distributed import LocalCluster

with LocalCluster(
    n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    workspace = Workspace.create(tmp_path_factory.mktemp("loaded"))
    supply_bids(workspace)
    supply_midnight(workspace, DAYS[1])
    return workspace


@pytest.fixture(scope="module")
def serial(loaded, tmp_path_factory):
    workspace = copy_of(loaded, tmp_path_factory.mktemp("serial") / "workspace")
    for day in DAYS:
        list(run_days(workspace, [day]))
    return contents(workspace), outbox(workspace)


@pytest.fixture
def workspace(loaded, tmp_path):
    return copy_of(loaded, tmp_path / "workspace")


def test_a_day_that_ran_before_its_eve_is_put_right(workspace, serial):
    def backwards(workspace, days):
        return [fill_day(workspace, day) for day in reversed(days)]

    backwards(workspace, DAYS)
    assert contents(workspace)["afrr_requests"] != serial[0]["afrr_requests"]
    backfill(workspace, DAYS, backwards, print)
    assert (contents(workspace), outbox(workspace)) == serial


@pytest.mark.slow
def test_a_killed_backfill_leaves_no_worker_and_resumes_where_it_stopped(workspace, serial):
    command = [sys.executable, "-m", "gridclock", *COMMAND, "--workers", "2", "-w", workspace.root]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as first:
        eventually(lambda: len(list(workspace.root.glob("manifests/*/*.json"))) > 50)
        workers = psutil.Process(first.pid).children()
        first.kill()
    eventually(lambda: not any(map(is_alive, workers)))
    done = {version.id for version in workspace.snapshot().versions() if version.stage == "domain"}
    outcome = gridclock(*COMMAND, "--workers", 2, "-w", workspace.root)
    assert (outcome.code, "[2/2] 2026-03-1" in outcome.out) == (0, True)
    assert (contents(workspace), outbox(workspace)) == serial
    domains = [
        version.id for version in workspace.snapshot().versions() if version.stage == "domain"
    ]
    assert done
    assert done <= set(domains)
    assert len(domains) == len(DAYS)


@pytest.mark.slow
def test_a_dask_cluster_of_two_workers_gives_the_serial_result(workspace, serial):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", CLUSTER], **pipes) as cluster:
        address = cluster.stdout.readline().strip()
        command = [sys.executable, "-m", "gridclock", *COMMAND, "--dask", address]
        done = subprocess.run([*command, "-w", workspace.root], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    assert (contents(workspace), outbox(workspace)) == serial


def test_a_day_that_fails_is_named_and_the_others_are_filled(workspace, monkeypatch):
    def fail_on_the_first(workspace, days):
        if days == DAYS[:1]:
            raise InputError("Bad input.", "Mend it.")
        return run_days(workspace, days)

    def in_turn(workspace, days):
        return [fill_day(workspace, day) for day in days]

    monkeypatch.setattr("gridclock.operations.backfill.run_days", fail_on_the_first)
    with pytest.raises(GridclockError, match="1 day failed: 2026-03-10") as caught:
        backfill(workspace, DAYS, in_turn, print)
    assert (caught.value.exit_code, "afrr_cycles" in contents(workspace)) == (2, True)


def test_it_says_when_a_day_has_no_inputs_or_is_not_over(workspace):
    said, day = [], calendar.now().date() + 9 * calendar.DAY
    backfill(workspace, [day], lambda workspace, days: [fill_day(workspace, *days)], said.append)
    assert said[0].startswith(f"Warning: from {day} on, the days are not over.")
    assert said[1:] == [f"[1/1] {day}: nothing to do, as no inputs are loaded for it"]
