"""T-10 takes its own files, or fails and names them."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from gridclock import formats
from gridclock.operations.intake import take_inbox
from gridclock.store.atomic import locked
from gridclock.store.workspace import Workspace
from tests.operations.support import outbox
from tests.support import CASES, gridclock

INPUT = CASES / "filter/elia-example-1/input"


@pytest.fixture
def workspace(tmp_path, webhook, monkeypatch):
    """The bids wait in the inbox. All else is loaded."""
    settings = f"""
        files.inbox_quiet_s = 0
        operations = {{filter_deadline_s = 0.1, webhook = "{webhook.url}"}}
    """
    workspace = Workspace.create(tmp_path / "workspace", settings)
    gridclock("load", INPUT / "cri.csv", INPUT / "points.csv", "-w", workspace.root)
    shutil.copy(INPUT / "bids.csv", workspace.inbox)
    monkeypatch.setattr("gridclock.flows.steps.T10_PATIENCE_S", 0.1)
    return workspace


def run_filter(workspace):
    return gridclock("run", "filter", "--time", "2026-03-10T10:15", "-w", workspace.root)


def decided(workspace):
    return len(workspace.snapshot().read("bid_availability"))


def test_it_takes_its_bids_while_another_flow_reads_a_long_file(workspace, monkeypatch):
    reading, released, read_paths = threading.Event(), threading.Event(), formats.read_paths

    def slowly(paths, settings):
        if paths[0].name == "loads.csv":
            reading.set()
            released.wait()
        return read_paths(paths, settings)

    monkeypatch.setattr(formats, "read_paths", slowly)
    (workspace.inbox / "bids.csv").unlink()
    (workspace.inbox / "loads.csv").write_text("time,bus,mw\n2020-03-10T10:00Z,A,1")
    with ThreadPoolExecutor(1) as other_flow:
        other_flow.submit(take_inbox, workspace)
        reading.wait()
        shutil.copy(INPUT / "bids.csv", workspace.inbox)
        outcome = run_filter(workspace)
        released.set()
    assert (decided(workspace), bool(outbox(workspace))) == (5, True)
    assert (outcome.code, "The filter ran without loads.csv," in outcome.err) == (1, True)


def test_it_fails_and_names_the_bids_that_another_load_keeps_from_it(workspace):
    with locked(workspace.root / ".load.lock"):
        outcome = run_filter(workspace)
    assert (outcome.code, "The filter ran without bids.csv," in outcome.err) == (1, True)
    assert (run_filter(workspace).code, decided(workspace)) == (0, 5)


def test_it_publishes_again_with_a_file_too_large_to_read_first(workspace, monkeypatch):
    monkeypatch.setattr("gridclock.flows.steps.T10_LARGEST_BYTES", 10)
    outcome = run_filter(workspace)
    runs = workspace.snapshot().versions(stage="filter")
    assert (outcome.code, decided(workspace)) == (0, 5)
    assert [bool(run.skipped) for run in sorted(runs, key=lambda r: r.written_at)] == [True, False]


def test_it_warns_of_a_file_that_is_still_being_written(workspace):
    with (workspace.inbox / "bids.csv").open("a"):
        outcome = run_filter(workspace)
    assert (outcome.code, outcome.err.count("bids.csv is still being written")) == (0, 1)


def test_a_rejected_file_raises_one_alert(workspace, webhook):
    (workspace.inbox / "loads.csv").write_text("time,bus,mw\nnever,A,1")
    webhook.received.clear()
    assert (run_filter(workspace).code, run_filter(workspace).code) == (0, 0)
    (alert,) = webhook.received
    assert (alert["event"], alert["text"].startswith("Set aside loads.csv")) == (
        "rejected_file",
        True,
    )
