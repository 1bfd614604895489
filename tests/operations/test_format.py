"""`format-1` was written by an earlier commit. It must stay readable, so never write it again."""

import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from gridclock.core.calendar import HOUR
from gridclock.operations.verification import verify
from gridclock.settings.loading import MARKER
from gridclock.store.workspace import FORMAT_VERSION, Workspace
from tests.operations.support import NOON, available, run, supply_bids
from tests.support import gridclock


@pytest.fixture
def earlier(tmp_path):
    return Workspace.open(shutil.copytree(Path(__file__).with_name("format-1"), tmp_path / "old"))


def test_an_earlier_workspace_shows_its_results_and_their_history(earlier):
    snapshot = earlier.snapshot()
    first, _ = (version for version in snapshot.versions() if version.stage == "filter")
    before = earlier.snapshot(first.written_at).read("bid_availability")
    assert before["status"].tolist() == ["available", "available", "unavailable"]
    assert available(earlier) == ["a"]
    paid = snapshot.read("provider_settlement").iloc[0]
    assert (paid["provider"], paid["amount_eur"]) == ("007", Decimal("1234.56"))
    assert {check.passed for check in snapshot.checks(first)} == {True}
    assert [failure.error for failure in snapshot.failures()] == ["A made-up failure."]
    assert verify(earlier.root).faults == {}


def test_work_goes_on_in_an_earlier_workspace(earlier):
    supply_bids(earlier, NOON + 2 * HOUR)
    run(earlier, "filter", time=NOON + 2 * HOUR)
    assert (available(earlier), available(earlier, NOON + 2 * HOUR)) == (["a"], ["a", "b"])
    assert gridclock("status", "-w", earlier.root).code == 0


@pytest.mark.parametrize("command", ["status", "serve --port 0", "compact", "catch-up", "verify"])
def test_a_newer_workspace_is_refused_and_left_alone(earlier, command):
    (earlier.root / MARKER).write_text(f'{{"format": {FORMAT_VERSION + 1}}}')
    files = set(earlier.root.rglob("*"))
    outcome = gridclock(*command.split(), "-w", earlier.root)
    assert (outcome.code, "Upgrade gridclock" in outcome.err) == (2, True)
    assert set(earlier.root.rglob("*")) == files
